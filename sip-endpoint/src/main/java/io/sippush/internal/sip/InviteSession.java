package io.sippush.internal.sip;

import static java.util.Objects.requireNonNull;

import io.sippush.internal.sip.message.ContentCoding;
import io.sippush.internal.sip.message.Headers;
import io.sippush.internal.sip.message.SipMessage;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.SipResponse;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** An established session, on either side: ACK, re-INVITE, UPDATE, session timer and BYE. */
public final class InviteSession {
  public static final String SDP = "application/sdp";

  private final UserAgent agent;
  private final SipEndpoint endpoint;
  private final Dialog dialog;
  private final String contact;
  private final SessionMedia media;
  private final SessionTimer timer;
  private final boolean peerTakesUpdate;

  private Timers.Timer repeat = Timers.NONE;
  private long unacknowledged = -1;
  private boolean reinviting;

  /** Our latest ACK, which may still wait for DNS or a connection. No BYE may overtake it. */
  private CompletableFuture<?> ack = CompletableFuture.completedFuture(true);

  private @Nullable Exchange refreshing;
  private Headers byeHeaders = Headers.NONE;
  private @Nullable CompletableFuture<SipResponse> bye;

  private InviteSession(
      UserAgent agent, Dialog dialog, SipMessage ours, SipMessage theirs, SessionMedia media) {
    this.agent = agent;
    this.endpoint = agent.endpoint();
    this.dialog = dialog;
    this.contact = ours.headers().first("Contact").orElseThrow();
    this.media = media;
    this.peerTakesUpdate = theirs.headers().lists("Allow", "UPDATE");
    this.timer =
        new SessionTimer(
            endpoint.timers(),
            ours instanceof SipRequest,
            this::refresh,
            () -> abandon("the session timer ran out"));
    agent.sessions().put(dialog.id(), this);
  }

  static InviteSession answeredBy(
      UserAgent agent,
      Dialog dialog,
      SipRequest invite,
      SipResponse ok,
      CompletableFuture<?> ack,
      SessionMedia media) {
    InviteSession session = new InviteSession(agent, dialog, invite, ok, media);
    session.ack = ack;
    session.timer.answeredBy(ok);
    return session;
  }

  /** The 400 or 422 that an INVITE deserves whatever its media, if it does. */
  public static Optional<SipResponse> objection(SipRequest invite) {
    return Dialog.targetOf(invite).isEmpty()
        ? Optional.of(invite.response(400, "Missing Contact"))
        : SessionTimer.objection(invite);
  }

  /** Answers an INVITE with 200 and the media's SDP. */
  public static InviteSession accept(
      UserAgent agent, IncomingRequest invite, String contact, SessionMedia media) {
    SipRequest request = invite.request();
    SipResponse bare = request.response(200).with("Contact", contact);
    SipResponse ok =
        bare.with(bare.headers().addEach("Record-Route", request.headers().each("Record-Route")));
    InviteSession session = new InviteSession(agent, Dialog.accepting(invite), ok, request, media);
    session.confirm(invite, ok);
    return session;
  }

  private void confirm(IncomingRequest incoming, SipResponse ok) {
    SipRequest request = incoming.request();
    SipResponse timed =
        timer.answering(
            request, ok.with("Allow", agent.allow()).with("Supported", agent.supported()));
    boolean needsSdp = request.is("INVITE") || request.body().length > 0;
    SipResponse response =
        (needsSdp ? timed.withBody(SDP, media.description()) : timed).tagged(incoming.tag());
    incoming.respond(response);
    if (request.is("INVITE")) {
      unacknowledged = request.cseq().number();
      repeatUntilAck(incoming, response, 1, 0);
    }
  }

  /** RFC 3261 13.3.1.4, counted in T1: doubling up to T2, for 64*T1 in all. */
  private void repeatUntilAck(IncomingRequest invite, SipResponse ok, int interval, int elapsed) {
    repeat.cancel();
    repeat =
        endpoint
            .loop()
            .after(
                endpoint.t1().multipliedBy(interval),
                () -> {
                  if (elapsed + interval >= 64) {
                    stopAwaitingAck();
                    abandon("no ACK came");
                  } else {
                    invite.respondAgain(ok);
                    repeatUntilAck(invite, ok, Math.min(interval * 2, 8), elapsed + interval);
                  }
                });
  }

  void acknowledged(SipRequest theirs) {
    if (theirs.cseq().number() == unacknowledged) {
      stopAwaitingAck();
    }
  }

  private void stopAwaitingAck() {
    unacknowledged = -1;
    repeat.cancel();
    if (bye != null) {
      sendBye(bye);
    }
  }

  void receive(IncomingRequest incoming) {
    SipRequest request = incoming.request();
    if (!dialog.receive(request)) {
      incoming.respond(500, "Request Out Of Order");
    } else if (request.is("BYE")) {
      incoming.respond(media.farewell(request.response(200)));
      endedByPeer();
    } else if (bye != null) {
      incoming.respond(481);
    } else if (reinviting && (request.is("INVITE") || request.body().length > 0)) {
      incoming.respond(491);
    } else if (request.body().length > 0 && !media.isUnchangedBy(request.body())) {
      incoming.respond(488);
    } else if (SessionTimer.objection(request).isPresent()) {
      incoming.respond(SessionTimer.objection(request).orElseThrow());
    } else {
      dialog.refreshTarget(request);
      confirm(incoming, request.response(200).with("Contact", contact));
    }
  }

  private void endedByPeer() {
    agent.sessions().remove(dialog.id());
    timer.stop();
    repeat.cancel();
    CompletableFuture<SipResponse> ours = bye;
    if (ours == null) {
      bye = CompletableFuture.failedFuture(new NoAnswerException("the peer ended the session"));
      media.ended("the peer sent BYE");
    } else if (unacknowledged >= 0) {
      ours.completeExceptionally(new NoAnswerException("the peer ended the session"));
    }
  }

  /** RFC 4028 7.4: UPDATE where the peer takes it, since that needs no offer. */
  private void refresh() {
    SipRequest bare =
        timer
            .refreshing(nextRequest(peerTakesUpdate ? "UPDATE" : "INVITE"))
            .with("Contact", contact)
            .with("Supported", agent.supported());
    SipRequest request = peerTakesUpdate ? bare : bare.withBody(SDP, media.description());
    reinviting = !peerTakesUpdate;
    Exchange exchange =
        endpoint
            .via(dialog.nextHop())
            .send(request, endpoint.transactionTimeout(), this::observeRefresh);
    refreshing = exchange;
    exchange.response().whenComplete(this::refreshed);
  }

  private void observeRefresh(SipResponse response) {
    if (response.isSuccess()) {
      dialog.refreshTarget(response);
      if (!peerTakesUpdate) {
        ack = endpoint.sendAck(dialog.ack(requireNonNull(refreshing).request()), dialog.nextHop());
      }
    }
  }

  private SipRequest nextRequest(String method) {
    if (refreshing != null) {
      dialog.sent(refreshing.request());
    }
    return dialog.request(method);
  }

  private void refreshed(@Nullable SipResponse response, @Nullable Throwable failure) {
    reinviting = false;
    if (response == null || response.status() == 408 || response.status() == 481) {
      abandon("the peer no longer knows the session");
    } else if (bye == null) {
      timer.answeredBy(response);
    }
  }

  private void abandon(String reason) {
    if (bye == null) {
      bye();
      media.ended(reason);
    }
  }

  /** Ends the session, and gives the answer to our BYE. Asking again changes nothing. */
  public CompletableFuture<SipResponse> bye() {
    return bye(Headers.NONE);
  }

  /** Ends the session with a BYE that has more header fields. */
  public CompletableFuture<SipResponse> bye(Headers more) {
    if (bye == null) {
      bye = new CompletableFuture<>();
      byeHeaders = more;
      timer.stop();
      if (refreshing != null) {
        refreshing.cancel();
      }
      // RFC 3261 section 15: the side that answered holds its BYE until the ACK has come.
      if (unacknowledged < 0) {
        sendBye(bye);
      }
    }
    return bye;
  }

  private void sendBye(CompletableFuture<SipResponse> result) {
    SipRequest request = nextRequest("BYE");
    ack.thenCompose(
            left ->
                endpoint.send(request.with(request.headers().addAll(byeHeaders)), dialog.nextHop()))
        .whenComplete(
            (response, failure) -> {
              agent.sessions().remove(dialog.id());
              if (failure == null) {
                result.complete(ContentCoding.decodedIfPossible(response));
              } else {
                result.completeExceptionally(Threads.cause(failure));
              }
            });
  }
}
