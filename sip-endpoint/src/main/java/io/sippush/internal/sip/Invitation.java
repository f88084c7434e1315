package io.sippush.internal.sip;

import static java.util.Objects.requireNonNull;

import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.SipResponse;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Our INVITE, until it has become a session or has failed (RFC 3261 13.2). */
public final class Invitation {
  private final UserAgent agent;
  private final Route route;
  private final Duration deadline;
  private final SessionMedia media;
  private final CompletableFuture<Answer> answer = new CompletableFuture<>();
  private final Map<String, Dialog> answerers = new HashMap<>();
  private @Nullable Exchange exchange;
  private boolean cancelled;

  /** A final response, and the session that it made if it was a 2xx that we still wanted. */
  public record Answer(SipResponse response, Optional<InviteSession> session) {}

  private Invitation(UserAgent agent, Route route, Duration deadline, SessionMedia media) {
    this.agent = agent;
    this.route = route;
    this.deadline = deadline;
    this.media = media;
  }

  /** Sends an INVITE that has its Contact, adding the offer and a session timer. */
  public static Invitation send(
      UserAgent agent, Route route, SipRequest invite, Duration deadline, SessionMedia media) {
    Invitation invitation = new Invitation(agent, route, deadline, media);
    invitation.attempt(
        invite
            .with("Allow", agent.allow())
            .with("Supported", agent.supported())
            .with("Session-Expires", Long.toString(SessionTimer.USUAL.toSeconds()))
            .withBody(InviteSession.SDP, media.description()));
    return invitation;
  }

  private void attempt(SipRequest invite) {
    exchange = route.send(invite, deadline, response -> observe(invite, response));
    exchange
        .response()
        .whenComplete(
            (response, failure) -> {
              if (failure != null) {
                answer.completeExceptionally(failure);
              } else if (!response.isSuccess()) {
                SessionTimer.raised(invite, response)
                    .filter(again -> !cancelled)
                    .ifPresentOrElse(
                        again -> attempt(again.next()),
                        () -> answer.complete(new Answer(response, Optional.empty())));
              }
            });
  }

  /** 13.2.2.4: every 2xx gets an ACK, repeats too, and every session but the first gets a BYE. */
  private void observe(SipRequest invite, SipResponse response) {
    if (!response.isSuccess()) {
      return;
    }
    String tag = response.to().tag().orElse("");
    boolean repeat = answerers.containsKey(tag);
    Dialog dialog =
        answerers.computeIfAbsent(
            tag, unused -> Dialog.answeredBy(invite, response, requireNonNull(exchange).hop()));
    agent.endpoint().sendAck(dialog.ack(response.cseq().number()), dialog.nextHop());
    if (repeat) {
      return;
    }
    if (cancelled || answer.isDone()) {
      agent.endpoint().send(dialog.request("BYE"), dialog.nextHop());
      answer.complete(new Answer(response, Optional.empty()));
    } else {
      answer.complete(
          new Answer(
              response,
              Optional.of(InviteSession.answeredBy(agent, dialog, invite, response, media))));
    }
  }

  /** Fails with {@link NoAnswerException} if no final response came. */
  public CompletableFuture<Answer> answer() {
    return answer;
  }

  /** Sends CANCEL. A 2xx that crosses it is acknowledged and then ended. */
  public void cancel() {
    cancelled = true;
    requireNonNull(exchange).cancel();
  }
}
