package io.sippush.testcore.internal;

import io.sippush.internal.sip.Exchange;
import io.sippush.internal.sip.Fate;
import io.sippush.internal.sip.IncomingRequest;
import io.sippush.internal.sip.message.SipResponse;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;

/** The branches of one forwarded request, and the choice among their answers (RFC 3261 16.7). */
final class ResponseContext {
  private final IncomingRequest incoming;
  private final List<Exchange> branches = new ArrayList<>();
  private final List<SipResponse> finals = new ArrayList<>();

  /** Sends the request on to one target. */
  @FunctionalInterface
  interface Branch {
    Exchange send(Consumer<SipResponse> observer);
  }

  ResponseContext(IncomingRequest incoming) {
    this.incoming = incoming;
  }

  void fork(List<Branch> targets) {
    incoming.onCancel(this::cancel);
    targets.forEach(target -> branches.add(target.send(this::relay)));
    for (Exchange branch : branches) {
      branch
          .response()
          .whenComplete(
              (response, failure) ->
                  ended(
                      failure == null
                          ? upstream(response)
                          : incoming
                              .request()
                              .response(branch.fate() == Fate.NOT_SENT ? 480 : 408)));
    }
  }

  /** Provisional responses and every 2xx to an INVITE go upstream at once. */
  private void relay(SipResponse response) {
    if (response.isSuccess() && incoming.answered().isDone() && incoming.request().is("INVITE")) {
      incoming.respondAgain(upstream(response));
    } else if (response.status() > 100 && response.status() < 300) {
      incoming.respond(upstream(response));
    }
    if (response.isSuccess() || response.status() >= 600) {
      cancel();
    }
  }

  private void cancel() {
    if (incoming.request().is("INVITE")) {
      branches.forEach(Exchange::cancel);
    }
  }

  private void ended(SipResponse response) {
    finals.add(response);
    if (finals.size() == branches.size()) {
      SipResponse best =
          Collections.min(
              finals,
              Comparator.comparingInt(each -> each.status() >= 600 ? 0 : each.status() / 100));
      // A 503 would tell the client that we ourselves are out of service.
      incoming.respond(
          best.status() == 503
              ? new SipResponse(500, "Server Internal Error", best.headers(), best.body())
              : best);
    }
  }

  private static SipResponse upstream(SipResponse response) {
    return response.with(response.headers().pop("Via"));
  }
}
