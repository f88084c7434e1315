package io.sippush.sender;

import static java.util.Objects.requireNonNullElseGet;

import io.sippush.internal.sip.Exchange;
import io.sippush.internal.sip.Fate;
import io.sippush.internal.sip.NoAnswerException;
import io.sippush.internal.sip.message.SipResponse;
import io.sippush.sender.internal.MessageForm;
import io.sippush.sender.internal.Origin;
import io.sippush.sender.internal.PresenceView;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Pager mode (SIP Push 8.1.2): sends each target one MESSAGE at a time (RFC 3428 section 8). */
final class Pager {
  private final Origin origin;
  private final PagerMessages messages;

  /** For each target with a MESSAGE in flight, its attempt. Those that wait hang on that. */
  private final Map<String, PagerAttempt> inFlight = new HashMap<>();

  Pager(Origin origin, PagerMessages messages) {
    this.origin = origin;
    this.messages = messages;
  }

  CompletableFuture<PartialResult> send(
      Parcel parcel, Target target, Optional<PresenceView> presence, Cancellation cancellation) {
    PagerAttempt attempt = new PagerAttempt(parcel, target, presence, cancellation);
    PagerAttempt ahead = inFlight.putIfAbsent(target.destination().uri(), attempt);
    if (ahead == null) {
      attempt.begin();
    } else {
      Queue<PagerAttempt> line = ahead.line();
      line.add(attempt);
      cancellation.onWithdraw(
          () -> {
            if (line.remove(attempt)) {
              attempt.result.complete(PartialResult.unsent(new Outcome.Cancelled(false)));
            }
          });
    }
    return attempt.result;
  }

  /** One push to one target. Tens of thousands may wait for slow terminals, so it keeps little. */
  private final class PagerAttempt {
    final CompletableFuture<PartialResult> result = new CompletableFuture<>();

    private final Parcel parcel;
    private final Target target;
    private final Optional<PresenceView> presence;
    private final Cancellation cancellation;
    private @Nullable Queue<PagerAttempt> waiting;

    /** What came of sending the content inline, if that was too large. */
    private @Nullable PartialResult tooLarge;

    PagerAttempt(
        Parcel parcel, Target target, Optional<PresenceView> presence, Cancellation cancellation) {
      this.parcel = parcel;
      this.target = target;
      this.presence = presence;
      this.cancellation = cancellation;
    }

    Queue<PagerAttempt> line() {
      waiting = requireNonNullElseGet(waiting, ArrayDeque::new);
      return waiting;
    }

    void begin() {
      guarded(
          () ->
              messages
                  .inline(parcel, target, presence)
                  .ifPresentOrElse(this::send, this::sendIndirect));
    }

    /** The turn is passed on even if writing the MESSAGE throws. */
    private void guarded(Runnable step) {
      try {
        step.run();
      } catch (RuntimeException e) {
        passTurn();
        result.completeExceptionally(e);
      }
    }

    private boolean mayHost() {
      return parcel.push().form instanceof MessageForm.SipPush form && form.mayHost();
    }

    private void sendIndirect() {
      if (!mayHost()) {
        end(
            PartialResult.unsent(
                new Outcome.Refused(Outcomes.TOO_LARGE, MessageForm.DOES_NOT_FIT)));
        return;
      }
      PagerMessages.Message message;
      try {
        message = messages.indirect(parcel, target, presence);
      } catch (RuntimeException e) {
        end(
            PartialResult.unsent(
                new Outcome.Failed("the content cannot be hosted: " + e.getMessage(), false)));
        return;
      }
      send(message);
    }

    private void send(PagerMessages.Message message) {
      Mode mode = message.mode();
      Optional<String> token = message.token();
      if (cancellation.isRequested()) {
        sent(mode, token, PartialResult.unsent(new Outcome.Cancelled(false)));
      } else if (!message.fits()) {
        sent(
            mode,
            token,
            PartialResult.unsent(
                new Outcome.Refused(
                    Outcomes.TOO_LARGE,
                    "the URL and headers alone make the MESSAGE exceed 1300 bytes")));
      } else {
        Exchange exchange = origin.route(presence).send(message.request(), origin.deadline());
        cancellation.onWithdraw(exchange::cancel);
        exchange
            .response()
            .whenComplete(
                (response, failure) ->
                    guarded(() -> sent(mode, token, read(exchange, mode, response, failure))));
      }
    }

    private PartialResult read(
        Exchange exchange, Mode mode, SipResponse response, @Nullable Throwable failure) {
      List<Attempt> attempts =
          exchange.legs().stream()
              .map(leg -> PushRequests.attempt(exchange.request(), mode, Outcomes.of(leg)))
              .toList();
      if (failure == null) {
        if (parcel.push().form instanceof MessageForm.Plain plain) {
          plain.onAnswer().accept(response);
        }
        return PartialResult.of(Outcomes.of(response), attempts, List.of(response));
      }
      Outcome latest =
          cancellation.isRequested() && exchange.fate() != Fate.MAY_HAVE_ARRIVED
              ? new Outcome.Cancelled(false)
              : new Outcome.Failed(NoAnswerException.reasonOf(failure), false);
      return PartialResult.of(latest, attempts, List.of());
    }

    /** The second try keeps the turn of the first, so that no later push overtakes it. */
    private void sent(Mode mode, Optional<String> token, PartialResult outcome) {
      if (!outcome.result().mayHaveArrived()) {
        token.ifPresent(messages::release);
      }
      if (mode == Mode.PAGER && mayHost() && outcome.wasTooLarge()) {
        tooLarge = outcome;
        sendIndirect();
      } else {
        end(outcome);
      }
    }

    private void end(PartialResult last) {
      PartialResult whole = tooLarge == null ? last : tooLarge.then(last);
      passTurn();
      result.complete(whole);
    }

    private void passTurn() {
      origin
          .loop()
          .post(
              () -> {
                PagerAttempt next = waiting == null ? null : waiting.poll();
                if (next == null) {
                  inFlight.remove(target.destination().uri());
                } else {
                  next.waiting = waiting;
                  inFlight.put(target.destination().uri(), next);
                  next.begin();
                }
              });
    }
  }
}
