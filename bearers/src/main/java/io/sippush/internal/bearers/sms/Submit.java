package io.sippush.internal.bearers.sms;

import io.sippush.internal.bearers.common.Outcomes;
import io.sippush.internal.bearers.common.WakeUps;
import io.sippush.internal.gateway.bearer.Parcel;
import io.sippush.internal.gateway.bearer.Report;
import io.sippush.internal.gateway.model.Evidence;
import io.sippush.internal.gateway.model.State;
import io.sippush.internal.gateway.model.Via;
import java.io.IOException;
import java.time.Clock;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jsmpp.InvalidResponseException;
import org.jsmpp.PDUException;
import org.jsmpp.SMPPConstant;
import org.jsmpp.extra.NegativeResponseException;
import org.jsmpp.extra.ResponseTimeoutException;
import org.jsmpp.session.SMPPSession;

/** One attempt to hand a message over. All its segments go to one SMSC, in order. */
final class Submit {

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

  final Parcel parcel;
  final String number;
  final CompletableFuture<Report> report = new CompletableFuture<>();
  final List<String> messageIds = new ArrayList<>();
  private final boolean wantsReceipt;
  private final ShortMessage message;
  private final int reference;
  private final Outcomes outcomes;
  private volatile boolean cancelled;

  Submit(Parcel parcel, String number, ShortMessage message, String mode, int reference) {
    this.parcel = parcel;
    this.number = number;
    this.message = message;
    this.reference = reference;
    wantsReceipt = !mode.equals(WakeUps.MODE);
    outcomes = new Outcomes(Via.SMS, "tel:+" + number, mode, "");
  }

  boolean asksForReceipt(Smsc smsc) {
    return wantsReceipt && smsc.address.dialect().bind() != SmscDialect.Bind.TRANSMITTER;
  }

  /** Keeps back the segments that have not left. */
  void cancel() {
    cancelled = true;
  }

  /** Blocks until the SMSC has answered every segment, or the link is gone. */
  Report send(Smsc smsc, SMPPSession session, SmsSettings settings, Clock clock) {
    SmscDialect dialect = smsc.address.dialect();
    SubmitPdus pdus =
        new SubmitPdus(
            dialect,
            settings,
            number,
            parcel,
            dialect.alphabet().encode(message),
            reference,
            asksForReceipt(smsc));
    int segments = pdus.count();
    for (int throttles = 0; messageIds.size() < segments; ) {
      try {
        smsc.awaitThrottle();
        if (cancelled) {
          return outcomes.failed("the attempt was broken off", false);
        }
        messageIds.add(pdus.submit(session, messageIds.size(), clock.instant()));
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
    Report taken =
        outcomes.under(String.join(" ", messageIds).strip()).delivered(Evidence.NETWORK, null);
    return asksForReceipt(smsc) && parcel.options().awaitsReceipt()
        ? taken.with(
            new Report.HandedOver(Evidence.NETWORK, null),
            Report.WAITS_FOR + "a receipt from the SMSC, which has taken it")
        : taken;
  }
}
