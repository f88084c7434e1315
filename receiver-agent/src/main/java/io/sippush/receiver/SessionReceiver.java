package io.sippush.receiver;

import io.sippush.internal.sip.IncomingRequest;
import io.sippush.internal.sip.InviteSession;
import io.sippush.internal.sip.UserAgent;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.SipResponse;
import io.sippush.internal.sip.transport.Listener;
import io.sippush.msrp.IncomingOffer;
import io.sippush.msrp.MsrpEndpoint;
import io.sippush.msrp.SdpException;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Executor;
import java.util.function.Function;

/** Decides on an INVITE, in the order of SIP Push 8.2.1.1. */
final class SessionReceiver {
  private final UserAgent agent;
  private final Inbox inbox;
  private final MsrpEndpoint msrp;
  private final Function<Listener, String> contact;
  private final Executor workers;
  private final int maxSessions;
  private int unanswered;

  SessionReceiver(
      UserAgent agent,
      Inbox inbox,
      MsrpEndpoint msrp,
      Function<Listener, String> contact,
      Executor workers,
      int maxSessions) {
    this.agent = agent;
    this.inbox = inbox;
    this.msrp = msrp;
    this.contact = contact;
    this.workers = workers;
    this.maxSessions = maxSessions;
  }

  void receive(IncomingRequest incoming) {
    SipRequest invite = incoming.request();
    if (invite.body().length > 0
        && invite.contentType().filter(type -> type.is(InviteSession.SDP)).isEmpty()) {
      incoming.respond(invite.response(415).with("Accept", InviteSession.SDP));
      return;
    }
    List<String> anyApplication = inbox.acceptTypes();
    if (!anyApplication.isEmpty() && offer(incoming, anyApplication).isEmpty()) {
      return;
    }
    inbox
        .admit(incoming)
        .ifPresent(
            addressee ->
                offer(incoming, addressee.application().acceptTypes)
                    .ifPresent(offer -> answer(incoming, addressee, offer)));
  }

  /** The offer, if it has something of these types; if not, the INVITE has had its 488. */
  private Optional<IncomingOffer> offer(IncomingRequest incoming, List<String> types) {
    String problem = "305 %s \"No MSRP media of a type that we accept\"";
    try {
      IncomingOffer offer =
          msrp.readOffer(incoming.request().body(), types.contains("*/*") ? List.of("*") : types);
      if (offer.isAcceptable()) {
        return Optional.of(offer);
      }
    } catch (SdpException e) {
      problem = "399 %s \"The SDP offer is missing or malformed\"";
    }
    incoming.respond(
        incoming
            .request()
            .response(488)
            .with("Warning", problem.formatted(incoming.listener().sentBy())));
    return Optional.empty();
  }

  private void answer(IncomingRequest incoming, Addressee addressee, IncomingOffer offer) {
    Optional<SipResponse> objection =
        agent.sessionCount() + unanswered >= maxSessions
            ? Optional.of(incoming.request().response(486).with("Retry-After", "5"))
            : InviteSession.objection(incoming.request());
    if (objection.isPresent()) {
      incoming.respond(objection.get());
      return;
    }
    unanswered++;
    incoming.answered().thenRun(() -> unanswered--);
    new IncomingSession(agent, incoming, addressee, inbox, workers)
        .answer(offer, contact.apply(incoming.listener()));
  }
}
