package io.sippush.internal.sip.transport;

import io.netty.channel.ChannelFutureListener;
import io.sippush.internal.sip.Timers;
import io.sippush.internal.sip.message.SipResponse;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * Keeps open the flow that a terminal has registered on, and finds out when it has failed (RFC 5626
 * 4.4). Used on the SIP thread.
 */
public final class FlowKeepAlive {
  /** 4.4.1. */
  private static final List<Duration> PONG_WAITS = List.of(Duration.ofSeconds(10));

  /** RFC 5389 7.2.1: seven requests in 39.5 seconds. */
  private static final List<Duration> STUN_WAITS =
      Stream.of(500, 1000, 2000, 4000, 8000, 16_000, 8000).map(Duration::ofMillis).toList();

  private static final Duration CONNECTION_INTERVAL = Duration.ofMinutes(2);
  private static final Duration DATAGRAM_INTERVAL = Duration.ofSeconds(29);

  private final SocketFlow flow;
  private final Timers timers;
  private final Duration interval;
  private final Consumer<String> onFailure;
  private final StunBinding stun;
  private final ChannelFutureListener onClose = closed -> fail("the connection has closed");
  private Timers.Timer timer = Timers.NONE;
  private Optional<String> mappedAddress = Optional.empty();
  private boolean answersPromised;
  private boolean stopped;

  private FlowKeepAlive(
      SocketFlow flow, Timers timers, SipResponse registered, Consumer<String> onFailure) {
    this.flow = flow;
    this.timers = timers;
    this.onFailure = onFailure;
    this.stun = new StunBinding(flow, this::answered);
    this.answersPromised = registered.headers().lists("Require", "outbound");
    this.interval =
        registered
            .seconds("Flow-Timer")
            .filter(time -> !time.isZero())
            .orElse(flow.outgoing == null ? DATAGRAM_INTERVAL : CONNECTION_INTERVAL);
  }

  /**
   * Begins with a keep-alive at once, which shows whether the flow works.
   *
   * @param registered the registrar's 2xx
   * @param onFailure hears the cause, once, and never before this returns
   */
  public static FlowKeepAlive start(
      SocketFlow flow, Timers timers, SipResponse registered, Consumer<String> onFailure) {
    FlowKeepAlive keepAlive = new FlowKeepAlive(flow, timers, registered, onFailure);
    flow.channel().eventLoop().execute(keepAlive::begin);
    return keepAlive;
  }

  private void begin() {
    if (stopped) {
      return;
    }
    if (flow.outgoing != null) {
      ping(0);
      flow.channel().closeFuture().addListener(onClose);
    } else if (answersPromised && flow.isOpen() && !flow.remote().transport().isReliable()) {
      // Section 8: STUN goes only to a peer that has said that it understands it.
      flow.channel().pipeline().addFirst(stun);
      ping(0);
    }
  }

  private void ping(int unanswered) {
    OutgoingConnection connection = flow.outgoing;
    List<Duration> waits = connection == null ? STUN_WAITS : PONG_WAITS;
    if (unanswered < waits.size()) {
      timer = timers.after(waits.get(unanswered), () -> ping(unanswered + 1));
      if (connection == null) {
        stun.send();
      } else {
        connection.ping(() -> answered(""));
      }
    } else if (answersPromised) {
      fail("a keep-alive was not answered");
    } else {
      pingLater();
    }
  }

  private void answered(String mapped) {
    if (!mappedAddress.orElse(mapped).equals(mapped)) {
      fail("a NAT has given us another address");
    } else if (!stopped) {
      mappedAddress = Optional.of(mapped);
      answersPromised = true;
      pingLater();
    }
  }

  private void pingLater() {
    long longest = interval.toMillis();
    timer.cancel();
    timer =
        timers.after(
            Duration.ofMillis(ThreadLocalRandom.current().nextLong(longest * 4 / 5, longest)),
            () -> ping(0));
  }

  /** Whether a keep-alive has been answered, which 4.5 asks of a flow that counts as a success. */
  public boolean wasAnswered() {
    return mappedAddress.isPresent();
  }

  private void fail(String cause) {
    if (!stopped) {
      stop();
      if (flow.outgoing != null) {
        flow.retire();
        flow.channel().close();
      }
      onFailure.accept(cause);
    }
  }

  public void stop() {
    stopped = true;
    timer.cancel();
    flow.channel().closeFuture().removeListener(onClose);
    if (flow.channel().pipeline().context(stun) != null) {
      flow.channel().pipeline().remove(stun);
    }
  }
}
