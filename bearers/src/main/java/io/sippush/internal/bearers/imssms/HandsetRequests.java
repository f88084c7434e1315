package io.sippush.internal.bearers.imssms;

import io.sippush.gruu.Identity;
import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.bearers.imssms.RpMessage.DeliveryReport;
import io.sippush.internal.gateway.bearer.OtherNodes;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.model.Via;
import io.sippush.internal.gateway.sip.PlainMessage;
import io.sippush.internal.gateway.sip.SipBearer;
import io.sippush.internal.sip.IncomingRequest;
import io.sippush.internal.sip.SipEndpoint;
import io.sippush.internal.sip.message.Headers;
import io.sippush.internal.sip.message.MediaType;
import io.sippush.internal.sip.message.SipMessage;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.Tokens;
import io.sippush.sender.internal.MessageForm;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;

/**
 * Answers the MESSAGE requests that handsets send to the server (TS 24.341). The Request-URI is
 * never looked at, since some handsets write their service centre's. Used on the SIP thread.
 */
final class HandsetRequests {
  private static final String TOPIC = "rp-report";
  private static final int FACILITY_NOT_IMPLEMENTED = 69;
  private static final int MAX_HANDSETS_BEING_ANSWERED = 4096;
  private static final int MAX_ANSWERS_TO_A_HANDSET = 8;
  private static final int MAX_REPORT_BYTES = 64;

  private final SipBearer sip;
  private final AwaitedReports reports;
  private final Optional<OtherNodes> otherNodes;
  private final Function<Recipient, String> nameOf;
  private final FullMemories memories;

  /** For each handset, the RP-ACK and RP-ERROR on their way to it. */
  private final Map<Recipient, Integer> answersInFlight = new ConcurrentHashMap<>();

  HandsetRequests(
      SipBearer sip,
      AwaitedReports reports,
      Optional<OtherNodes> otherNodes,
      Function<Recipient, String> nameOf,
      FullMemories memories) {
    this.sip = sip;
    this.reports = reports;
    this.otherNodes = otherNodes;
    this.nameOf = nameOf;
    this.memories = memories;
  }

  void start() {
    otherNodes.ifPresent(others -> others.listen(TOPIC, this::hearFromNode));
    sip.receiveMessages(this::receive);
  }

  static boolean carriesSms(SipMessage message) {
    return message
        .contentType()
        .map(MediaType::type)
        .filter(RpEncoder.CONTENT_TYPE::equals)
        .isPresent();
  }

  private void receive(IncomingRequest incoming) {
    SipRequest request = incoming.request();
    RpMessage message = RpMessage.read(request.body()).orElse(null);
    List<String> inReplyTo = request.headers().list("In-Reply-To");
    List<Identity> senders = request.assertedIdentities();
    // A terminal writes From itself. But only the one that was sent a part knows its Call-ID.
    if (senders.isEmpty() && message instanceof DeliveryReport && !inReplyTo.isEmpty()) {
      senders = request.from().identity().stream().toList();
    }
    if (!carriesSms(request)) {
      incoming.respond(request.response(415).with("Accept", RpEncoder.CONTENT_TYPE));
    } else if (message == null) {
      incoming.respond(400, "No RP Message Of A Handset");
    } else if (senders.isEmpty()) {
      incoming.respond(403, "No Asserted Identity");
    } else if (message instanceof DeliveryReport report) {
      incoming.respond(hear(report, request.body(), senders, inReplyTo) ? 202 : 488);
    } else {
      answer(incoming, message, senders);
    }
  }

  /** False if it is certain that the report answers nothing of ours. */
  private boolean hear(
      DeliveryReport report, byte[] body, List<Identity> senders, List<String> inReplyTo) {
    List<String> names = namesOf(senders);
    if (reports.hear(report, names, inReplyTo)) {
      return true;
    }
    otherNodes.ifPresent(
        others ->
            others.tell(
                TOPIC,
                String.join(
                    "\n",
                    HexFormat.of().formatHex(body, 0, Math.min(body.length, MAX_REPORT_BYTES)),
                    String.join("\r", names),
                    String.join("\r", inReplyTo))));
    return otherNodes.isPresent() || inReplyTo.isEmpty();
  }

  private List<String> namesOf(List<Identity> senders) {
    return senders.stream().map(sender -> nameOf.apply(new Recipient(sender.toString()))).toList();
  }

  private void hearFromNode(String text) {
    List<String> fields = List.of(text.split("\n", 3));
    if (RpMessage.read(HexFormat.of().parseHex(fields.get(0))).orElse(null)
        instanceof DeliveryReport report) {
      reports.hear(report, fields.get(1).lines().toList(), fields.get(2).lines().toList());
    }
  }

  /**
   * We are no SMSC. The error has the handset tell its user at once that the message was not sent.
   */
  private void answer(IncomingRequest incoming, RpMessage message, List<Identity> senders) {
    Identity sender =
        senders.stream()
            .filter(each -> SipUri.isSip(each.toString()))
            .findFirst()
            .orElse(senders.get(0));
    Recipient handset = new Recipient(sender.toString());
    boolean hasRoomAgain = message instanceof RpMessage.MemoryAvailable;
    if (hasRoomAgain) {
      namesOf(senders).forEach(memories::freed);
    }
    if (answersInFlight.size() >= MAX_HANDSETS_BEING_ANSWERED
        || answersInFlight.getOrDefault(handset, 0) >= MAX_ANSWERS_TO_A_HANDSET) {
      incoming.respond(incoming.request().response(486).with("Retry-After", "1"));
      return;
    }
    answersInFlight.merge(handset, 1, Integer::sum);
    incoming.respond(202);
    byte[] body =
        hasRoomAgain
            ? RpEncoder.ack(message.reference())
            : RpEncoder.error(message.reference(), FACILITY_NOT_IMPLEMENTED);
    Headers headers =
        Headers.NONE
            .add("In-Reply-To", incoming.request().callId())
            .add("Accept-Contact", "*;+g.3gpp.smsip;require;explicit")
            .add("Request-Disposition", "fork");

    sip.send(
            Via.IMS_SMS,
            "report",
            new PlainMessage(
                sender.requestUri(),
                RpEncoder.CONTENT_TYPE,
                body,
                new MessageForm.Plain(
                    Tokens.unique(), headers, SipEndpoint.MAX_DATAGRAM_REQUEST, response -> {})))
        .report()
        .whenComplete(
            (report, failure) ->
                answersInFlight.computeIfPresent(
                    handset, (same, count) -> count == 1 ? null : count - 1));
  }
}
