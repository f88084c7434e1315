package io.sippush.internal.sip;

import io.sippush.internal.sip.message.ContentCoding;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.SipResponse;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** Our INVITE, until it has become a session or has failed (RFC 3261 13.2). */
public final class Invitation {
  /** A terminal can answer under any number of tags, and each answer costs us an ACK and a BYE. */
  private static final int MAX_FORKS = 16;

  private final UserAgent agent;
  private final Route route;
  private final Duration deadline;
  private final SessionMedia media;
  private final CompletableFuture<Answer> answer = new CompletableFuture<>();
  private final Map<String, Dialog> answerers = new HashMap<>();
  private final List<Exchange> exchanges = new ArrayList<>(1);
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
    Exchange exchange = route.send(invite, deadline, this::observe);
    exchanges.add(exchange);
    exchange
        .response()
        .whenComplete(
            (response, failure) -> {
              if (failure != null) {
                answer.completeExceptionally(failure);
              } else if (!response.isSuccess()) {
                SessionTimer.raised(Credentials.without(exchange.request()), response)
                    .filter(again -> !cancelled)
                    .ifPresentOrElse(
                        again -> attempt(again.next()),
                        () -> answer.complete(new Answer(response, Optional.empty())));
              }
            });
  }

  /** 13.2.2.4: every 2xx gets an ACK, repeats too, and every session but the first gets a BYE. */
  private void observe(SipResponse response) {
    String tag = response.to().tag().orElse("");
    boolean repeat = answerers.containsKey(tag);
    if (!response.isSuccess() || (!repeat && answerers.size() == MAX_FORKS)) {
      return;
    }
    SipEndpoint endpoint = agent.endpoint();
    SipRequest invite = latest().request();
    Dialog dialog =
        answerers.computeIfAbsent(
            tag, unused -> Dialog.answeredBy(invite, response, latest().hop()));
    CompletableFuture<?> acknowledged = endpoint.sendAck(dialog.ack(invite), dialog.nextHop());
    if (repeat) {
      return;
    }
    if (cancelled || answer.isDone()) {
      acknowledged.thenRun(() -> endpoint.send(dialog.request("BYE"), dialog.nextHop()));
      answer.complete(new Answer(response, Optional.empty()));
    } else {
      InviteSession session =
          InviteSession.answeredBy(agent, dialog, invite, response, acknowledged, media);
      answer.complete(new Answer(ContentCoding.decodedIfPossible(response), Optional.of(session)));
    }
  }

  private Exchange latest() {
    return exchanges.get(exchanges.size() - 1);
  }

  /** How the INVITE has ended at each next hop that it was sent to. */
  public List<Leg> legs() {
    return exchanges.stream().flatMap(exchange -> exchange.legs().stream()).toList();
  }

  /** Fails with {@link NoAnswerException} if no final response came. */
  public CompletableFuture<Answer> answer() {
    return answer;
  }

  /** Sends CANCEL. A 2xx that crosses it is acknowledged and then ended. */
  public void cancel() {
    cancelled = true;
    latest().cancel();
  }
}
