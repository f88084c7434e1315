package io.sippush.sender;

import static java.util.Objects.requireNonNull;

import io.sippush.internal.sip.Exchange;
import io.sippush.internal.sip.Fate;
import io.sippush.internal.sip.NoAnswerException;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.sender.internal.Origin;
import io.sippush.sender.internal.PresenceView;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;

/** Pager mode (SIP Push 8.1.2): sends each target one MESSAGE at a time (RFC 3428 section 8). */
final class Pager {
  private final Origin origin;
  private final PagerMessages messages;

  /** For each target with a MESSAGE in flight, the turns of those that wait. */
  private final Map<String, Queue<Runnable>> waiting = new HashMap<>();

  Pager(Origin origin, PagerMessages messages) {
    this.origin = origin;
    this.messages = messages;
  }

  CompletableFuture<PartialResult> send(
      Parcel parcel, Target target, Optional<PresenceView> presence, Cancellation cancellation) {
    String line = target.destination().uri();
    return turn(line, cancellation)
        .thenCompose(
            taken ->
                taken
                    // Inside a stage, so that the turn is passed on even if writing the MESSAGE
                    // throws.
                    ? CompletableFuture.completedFuture(parcel)
                        .thenCompose(any -> sendInTurn(parcel, target, presence, cancellation))
                        .whenComplete((result, failure) -> origin.loop().post(() -> next(line)))
                    : unsent(new Outcome.Cancelled(false)));
  }

  /** Gives true when no other MESSAGE is in flight to the target, or false if cancelled before. */
  private CompletableFuture<Boolean> turn(String target, Cancellation cancellation) {
    Queue<Runnable> line = waiting.get(target);
    if (line == null) {
      waiting.put(target, new ArrayDeque<>(0));
      return CompletableFuture.completedFuture(true);
    }
    CompletableFuture<Boolean> turn = new CompletableFuture<>();
    Runnable go = () -> turn.complete(true);
    line.add(go);
    cancellation.onWithdraw(
        () -> {
          if (line.remove(go)) {
            turn.complete(false);
          }
        });
    return turn;
  }

  private void next(String target) {
    Runnable next = requireNonNull(waiting.get(target)).poll();
    if (next == null) {
      waiting.remove(target);
    } else {
      next.run();
    }
  }

  /** The second try keeps the turn of the first, so that no later push overtakes it. */
  private CompletableFuture<PartialResult> sendInTurn(
      Parcel parcel, Target target, Optional<PresenceView> presence, Cancellation cancellation) {
    PagerMessages.Message inline = messages.inline(parcel, target, presence).orElse(null);
    if (inline == null) {
      return sendIndirect(parcel, target, presence, cancellation);
    }
    return exchange(inline, presence, cancellation)
        .thenCompose(
            result ->
                result.wasTooLarge()
                    ? sendIndirect(parcel, target, presence, cancellation).thenApply(result::then)
                    : CompletableFuture.completedFuture(result));
  }

  private CompletableFuture<PartialResult> sendIndirect(
      Parcel parcel, Target target, Optional<PresenceView> presence, Cancellation cancellation) {
    PagerMessages.Message message;
    try {
      message = messages.indirect(parcel, target, presence);
    } catch (RuntimeException e) {
      return unsent(new Outcome.Failed("the content cannot be hosted: " + e.getMessage(), false));
    }
    return exchange(message, presence, cancellation)
        .thenApply(
            result -> {
              if (!result.result().mayHaveArrived()) {
                messages.release(message);
              }
              return result;
            });
  }

  private CompletableFuture<PartialResult> exchange(
      PagerMessages.Message message, Optional<PresenceView> presence, Cancellation cancellation) {
    if (cancellation.isRequested()) {
      return unsent(new Outcome.Cancelled(false));
    } else if (!message.fits()) {
      return unsent(
          new Outcome.Refused(
              Outcomes.TOO_LARGE, "the URL and headers alone make the MESSAGE exceed 1300 bytes"));
    }
    SipRequest request = message.request();
    Exchange exchange = origin.route(presence).send(request, origin.deadline());
    cancellation.onWithdraw(exchange::cancel);
    return exchange
        .response()
        .handle(
            (response, failure) -> {
              List<Attempt> attempts =
                  exchange.legs().stream()
                      .map(leg -> PushRequests.attempt(request, message.mode(), Outcomes.of(leg)))
                      .toList();
              if (failure == null) {
                return PartialResult.of(Outcomes.of(response), attempts, List.of(response));
              }
              Outcome latest =
                  cancellation.isRequested() && exchange.fate() != Fate.MAY_HAVE_ARRIVED
                      ? new Outcome.Cancelled(false)
                      : new Outcome.Failed(NoAnswerException.reasonOf(failure), false);
              return PartialResult.of(latest, attempts, List.of());
            });
  }

  private static CompletableFuture<PartialResult> unsent(Outcome outcome) {
    return CompletableFuture.completedFuture(PartialResult.unsent(outcome));
  }
}
