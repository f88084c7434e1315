package io.sippush.receiver;

import static java.util.Objects.requireNonNull;

import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.sip.Timers;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.SipResponse;
import io.sippush.internal.sip.transport.Flow;
import io.sippush.internal.sip.transport.FlowKeepAlive;
import io.sippush.internal.sip.transport.SocketFlow;
import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * Registers the flow that REGISTER travels on as the way to this terminal, and watches it (RFC
 * 5626). There is one flow at a time. Used on the SIP thread.
 */
final class Outbound {
  /** With a core that answers no keep-alive, a flow that has lasted this long has worked. */
  private static final Duration LONG_ENOUGH = Duration.ofSeconds(30);

  private final boolean enabled;
  private final Timers timers;
  private boolean refusedByFirstHop;
  private @Nullable FlowKeepAlive keepAlive;

  /** Hears that the flow has failed. */
  @FunctionalInterface
  interface FailureListener {
    void failed(String cause, boolean hadWorked);
  }

  Outbound(boolean enabled, Timers timers) {
    this.enabled = enabled;
    this.timers = timers;
  }

  /** Gives a REGISTER its Contact and Supported (4.2.1). */
  SipRequest register(SipRequest bare, String contact) {
    return enabled && !refusedByFirstHop
        ? bare.with("Contact", contact + ";reg-id=1").with("Supported", "gruu, path, outbound")
        : bare.with("Contact", contact).with("Supported", "gruu");
  }

  /** 4.3: in a Contact that is no GRUU, {@code ob} asks the edge proxy to stay on the flow. */
  SipUri marked(SipUri address) {
    return enabled ? address.with(address.parameters().with("ob", "")) : address;
  }

  /** 4.2.1: after a 439, whether to register once more as an ordinary terminal. */
  boolean givesUpOn(SipResponse response) {
    boolean refused = response.status() == 439 && enabled && !refusedByFirstHop;
    refusedByFirstHop |= refused;
    return refused;
  }

  /** Watches the flow of a registration, in place of any earlier one. */
  void registered(Flow flow, SipResponse ok, FailureListener listener) {
    stop();
    if (enabled && flow instanceof SocketFlow socket) {
      Instant since = timers.now();
      keepAlive =
          FlowKeepAlive.start(
              socket,
              timers,
              ok,
              cause -> {
                // The next flow may have another first hop.
                refusedByFirstHop = false;
                listener.failed(
                    cause,
                    requireNonNull(keepAlive).wasAnswered()
                        || timers.now().isAfter(since.plus(LONG_ENOUGH)));
              });
    }
  }

  void stop() {
    if (keepAlive != null) {
      keepAlive.stop();
    }
  }
}
