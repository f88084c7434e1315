package io.sippush.internal.sip;

import io.sippush.internal.sip.message.MalformedMessageException;
import io.sippush.internal.sip.message.SipMessage;
import io.sippush.internal.sip.message.SipParser;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.SipResponse;
import io.sippush.internal.sip.message.Via;
import io.sippush.internal.sip.transaction.TransactionLayer;
import io.sippush.internal.sip.transport.Flow;
import io.sippush.internal.sip.transport.MessageSink;
import java.net.InetAddress;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Predicate;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The door: checks what the transports read, and turns good requests into transactions. */
final class Arrivals implements MessageSink {
  private static final Logger LOG = LoggerFactory.getLogger(Arrivals.class);
  private static final Duration INVITE_PATIENCE = Duration.ofMinutes(4);
  private static final Duration WARNING_INTERVAL = Duration.ofMinutes(1);

  private final SipEndpoint endpoint;
  private final Predicate<InetAddress> trusted;
  private final int maxTransactions;
  private final Map<String, IncomingRequest> unansweredInvites = new HashMap<>();
  private Instant nextWarning = Instant.MIN;

  Arrivals(SipEndpoint endpoint, EndpointSettings settings) {
    this.endpoint = endpoint;
    this.trusted = settings.trusted;
    this.maxTransactions = settings.maxServerTransactions;
  }

  @Override
  public void received(SipMessage message, Flow flow) {
    try {
      SipParser.requireMandatoryFields(message);
      endpoint.handler().intercept(message, () -> dispatch(message, flow));
    } catch (MalformedMessageException e) {
      malformed(e, flow);
    } catch (RuntimeException e) {
      LOG.error("Handling a SIP message from {} failed", flow.remote(), e);
    }
  }

  @Override
  public void malformed(MalformedMessageException problem, Flow flow) {
    LOG.debug("Unusable SIP from {}: {}", flow.remote(), problem.getMessage());
    problem.response().ifPresent(response -> refuse(response, flow));
  }

  private void dispatch(SipMessage message, Flow flow) {
    if (message instanceof SipResponse response) {
      endpoint.transactions().received(response); // Its branch is its credential.
      return;
    }
    SipRequest request = ReturnPath.stamp((SipRequest) message, flow.remote());
    if (!trusted.test(flow.remote().address()) && !flow.isCertified()) {
      refuseStranger(request, flow);
    } else if (!endpoint.transactions().absorbs(request)) {
      admit(request, flow);
    }
  }

  private void admit(SipRequest request, Flow flow) {
    if (request.is("ACK")) {
      endpoint.handler().ack(request);
      return;
    }
    if (endpoint.transactions().serverTransactions() >= maxTransactions) {
      boolean keepAlive =
          request.is("OPTIONS") && request.headers().first("Accept-Contact").isEmpty();
      refuse(
          keepAlive ? request.response(200) : request.response(503).with("Retry-After", "5"), flow);
      return;
    }
    ReturnPath path = ReturnPath.of(endpoint.transports(), flow, request.topVia());
    IncomingRequest incoming =
        new IncomingRequest(request, path, endpoint.transactions().receive(request, path), trusted);
    if (request.is("CANCEL")) {
      cancel(incoming);
    } else {
      handle(incoming);
    }
  }

  private void handle(IncomingRequest incoming) {
    SipRequest request = incoming.request();
    try {
      endpoint.handler().request(incoming);
    } catch (RuntimeException e) {
      LOG.error("Handling {} with Call-ID {} failed", request.method(), request.callId(), e);
      incoming.respond(500);
    }
    if (incoming.answered().isDone()) {
      return;
    }
    // A transaction that nobody answers would stay in the stack for good.
    Duration patience =
        request.is("INVITE") ? INVITE_PATIENCE : endpoint.transactionTimeout().multipliedBy(2);
    Timers.Timer forgotten = endpoint.loop().after(patience, () -> incoming.respond(500));
    incoming.answered().thenRun(forgotten::cancel);
    if (request.is("INVITE")) {
      String key = TransactionLayer.serverKey(request, "INVITE");
      unansweredInvites.put(key, incoming);
      incoming.answered().thenRun(() -> unansweredInvites.remove(key));
      incoming.respond(100);
    }
  }

  /** RFC 3261 9.2. */
  private void cancel(IncomingRequest cancel) {
    IncomingRequest invite =
        unansweredInvites.get(TransactionLayer.serverKey(cancel.request(), "INVITE"));
    if (invite == null) {
      cancel.respond(endpoint.transactions().knowsInviteOf(cancel.request()) ? 200 : 481);
    } else {
      cancel.respond(cancel.request().response(200).tagged(invite.tag()));
      invite.cancel();
    }
  }

  private void refuseStranger(SipRequest request, Flow flow) {
    if (request.is("ACK")) {
      return;
    }
    if (Instant.now().isAfter(nextWarning)) {
      nextWarning = Instant.now().plus(WARNING_INTERVAL);
      LOG.warn(
          "SIP from {} is refused with 403. If that is your core, add it to the trusted peers.",
          flow.remote());
    }
    refuse(request.response(403), flow);
  }

  /** Answers without a transaction (RFC 3261 8.2.7), so that a flood costs no memory. */
  private void refuse(SipResponse response, Flow flow) {
    Via via;
    try {
      via = response.topVia();
    } catch (IllegalArgumentException noWayBack) {
      return;
    }
    byte[] bytes = response.tagged(Integer.toHexString(via.branch().hashCode())).encode();
    ReturnPath.of(endpoint.transports(), flow, via).send(bytes);
  }
}
