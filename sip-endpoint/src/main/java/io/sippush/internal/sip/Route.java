package io.sippush.internal.sip;

import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.SipResponse;
import java.time.Duration;
import java.util.function.Consumer;

/** A way to send requests that begin outside a dialog. */
@FunctionalInterface
public interface Route {
  /**
   * Sends a request, adding its Via.
   *
   * @param observer hears every response, provisional ones and further 2xx to an INVITE included,
   *     even after the deadline
   */
  Exchange send(SipRequest request, Duration deadline, Consumer<SipResponse> observer);

  default Exchange send(SipRequest request, Duration deadline) {
    return send(request, deadline, response -> {});
  }
}
