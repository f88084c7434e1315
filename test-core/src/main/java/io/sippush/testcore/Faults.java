package io.sippush.testcore;

import io.sippush.internal.sip.IncomingRequest;
import io.sippush.internal.sip.RequestHandler;
import io.sippush.internal.sip.SipLoop;
import io.sippush.internal.sip.message.SipMessage;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.SipResponse;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;

/** Stands between the endpoint and the core, and applies the faults that are scripted. */
final class Faults implements RequestHandler {
  private final List<Scripted> scripted = new CopyOnWriteArrayList<>();
  private final SipLoop loop;
  private final RequestHandler core;

  private record Scripted(Fault fault, AtomicInteger left) {}

  Faults(SipLoop loop, RequestHandler core) {
    this.loop = loop;
    this.core = core;
  }

  void add(Fault fault) {
    scripted.add(new Scripted(fault, new AtomicInteger(fault.times)));
  }

  void clear() {
    scripted.clear();
  }

  @Override
  public void intercept(SipMessage message, Runnable proceed) {
    Optional<Fault.Effect> effect = take(message, false);
    if (effect.isEmpty()) {
      proceed.run();
    } else if (effect.get() instanceof Fault.Effect.Delay delay) {
      loop.after(delay.time(), proceed);
    }
  }

  @Override
  public void request(IncomingRequest incoming) {
    if (take(incoming.request(), true).orElse(null) instanceof Fault.Effect.Answer answer) {
      SipResponse response = incoming.request().response(answer.status());
      incoming.respond(response.with(response.headers().addAll(answer.headers())));
    } else {
      core.request(incoming);
    }
  }

  @Override
  public void ack(SipRequest ack) {
    core.ack(ack);
  }

  private Optional<Fault.Effect> take(SipMessage message, boolean answers) {
    Optional<Scripted> due =
        scripted.stream()
            .filter(
                next ->
                    (next.fault().effect instanceof Fault.Effect.Answer) == answers
                        && next.fault().matches(message))
            .findFirst();
    due.filter(next -> next.left().decrementAndGet() == 0).ifPresent(scripted::remove);
    return due.map(next -> next.fault().effect);
  }
}
