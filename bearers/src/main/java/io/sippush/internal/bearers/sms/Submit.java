package io.sippush.internal.bearers.sms;

import static java.util.Objects.requireNonNullElse;

import io.sippush.internal.bearers.common.Outcomes;
import io.sippush.internal.gateway.bearer.Parcel;
import io.sippush.internal.gateway.bearer.Report;
import io.sippush.internal.gateway.model.DeliveryMethod;
import io.sippush.internal.gateway.model.Evidence;
import io.sippush.internal.gateway.model.Priority;
import io.sippush.internal.gateway.model.State;
import io.sippush.internal.gateway.model.Via;
import java.io.IOException;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jsmpp.InvalidResponseException;
import org.jsmpp.PDUException;
import org.jsmpp.SMPPConstant;
import org.jsmpp.bean.ESMClass;
import org.jsmpp.bean.NumberingPlanIndicator;
import org.jsmpp.bean.RawDataCoding;
import org.jsmpp.bean.RegisteredDelivery;
import org.jsmpp.bean.TypeOfNumber;
import org.jsmpp.extra.NegativeResponseException;
import org.jsmpp.extra.ResponseTimeoutException;
import org.jsmpp.session.SMPPSession;
import org.jspecify.annotations.Nullable;

/** One attempt to hand a message over. All its segments go to one SMSC, in order. */
final class Submit {
  private static final int UDHI = 0x40;
  private static final int DATAGRAM_MODE = 0x01;
  private static final int MAX_THROTTLES = 30;
  private static final Set<Integer> THROTTLING =
      Set.of(SMPPConstant.STAT_ESME_RTHROTTLED, SMPPConstant.STAT_ESME_RMSGQFUL);

  /** Answers about the message itself. Any other may be cured, by time or by the operator. */
  private static final Map<Integer, String> FINAL =
      Map.of(
          SMPPConstant.STAT_ESME_RINVMSGLEN, "ESME_RINVMSGLEN",
          SMPPConstant.STAT_ESME_RINVDSTADR, "ESME_RINVDSTADR",
          SMPPConstant.STAT_ESME_RINVESMCLASS, "ESME_RINVESMCLASS",
          SMPPConstant.STAT_ESME_RINVEXPIRY, "ESME_RINVEXPIRY");

  /** SMPP 3.4, 7.1.1. */
  private static final DateTimeFormatter ABSOLUTE_TIME =
      DateTimeFormatter.ofPattern("yyMMddHHmmssS'00+'", Locale.ROOT).withZone(ZoneOffset.UTC);

  final Parcel parcel;
  final String number;
  final CompletableFuture<Report> report = new CompletableFuture<>();
  final List<String> messageIds = new ArrayList<>();
  final boolean wantsReceipt;
  private final ShortMessage message;
  private final int reference;
  private final Outcomes outcomes;
  private volatile boolean cancelled;

  Submit(Parcel parcel, String number, ShortMessage message, String mode, int reference) {
    this.parcel = parcel;
    this.number = number;
    this.message = message;
    this.reference = reference;
    wantsReceipt = !mode.equals(SmsBearer.WAKE_UP);
    outcomes = new Outcomes(Via.SMS, "tel:+" + number, mode, "");
  }

  /** Keeps back the segments that have not left. */
  void cancel() {
    cancelled = true;
  }

  /** Blocks until the SMSC has answered every segment, or the link is gone. */
  Report send(Smsc smsc, SMPPSession session, String sender) {
    int segments = message.parts().size();
    for (int throttles = 0; messageIds.size() < segments; ) {
      try {
        smsc.awaitThrottle();
        if (cancelled) {
          return outcomes.failed("the attempt was broken off", false);
        }
        messageIds.add(requireNonNullElse(submit(session, sender), ""));
      } catch (NegativeResponseException e) {
        int status = e.getCommandStatus();
        if (FINAL.containsKey(status)) {
          return outcomes.refused(State.UNDELIVERABLE, "the SMSC answered " + FINAL.get(status));
        } else if (!THROTTLING.contains(status) || ++throttles > MAX_THROTTLES) {
          return outcomes.failed("the SMSC answered with status 0x%08X".formatted(status), false);
        }
        smsc.throttle();
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
        return outcomes.failed("the link to the SMSC dropped", false);
      } catch (IOException | ResponseTimeoutException | InvalidResponseException | PDUException e) {
        // A terminal shows nothing until it has every segment.
        return outcomes.failed(
            "the SMSC did not answer segment %d of %d".formatted(messageIds.size() + 1, segments),
            messageIds.size() == segments - 1);
      }
    }
    return outcomes.under(String.join(" ", messageIds).strip()).delivered(Evidence.NETWORK, null);
  }

  private @Nullable String submit(SMPPSession session, String sender)
      throws PDUException,
          ResponseTimeoutException,
          InvalidResponseException,
          NegativeResponseException,
          IOException {
    TypeOfNumber senderType =
        sender.startsWith("+")
            ? TypeOfNumber.INTERNATIONAL
            : sender.matches("\\d*") ? TypeOfNumber.UNKNOWN : TypeOfNumber.ALPHANUMERIC;
    // PPG 5.1.2.2.5.3: the SMSC must not retry a oneshot push either.
    int mode = parcel.method() == DeliveryMethod.ONESHOT ? DATAGRAM_MODE : 0;
    return session
        .submitShortMessage(
            "",
            senderType,
            sender.matches("\\+?\\d+")
                ? NumberingPlanIndicator.ISDN
                : NumberingPlanIndicator.UNKNOWN,
            sender.replace("+", ""),
            TypeOfNumber.INTERNATIONAL,
            NumberingPlanIndicator.ISDN,
            number,
            new ESMClass(mode | (message.hasHeader() ? UDHI : 0)),
            (byte) 0,
            (byte) (parcel.priority() == Priority.HIGH ? 1 : 0),
            null,
            ABSOLUTE_TIME.format(parcel.expires()),
            new RegisteredDelivery(wantsReceipt ? 1 : 0),
            (byte) 0,
            new RawDataCoding((byte) message.dataCoding()),
            (byte) 0,
            message.segment(messageIds.size(), reference))
        .getMessageId();
  }
}
