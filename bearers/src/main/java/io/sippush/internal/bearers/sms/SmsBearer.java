package io.sippush.internal.bearers.sms;

import io.sippush.internal.bearers.common.Notes;
import io.sippush.internal.bearers.common.Outcomes;
import io.sippush.internal.bearers.common.WakeUps;
import io.sippush.internal.gateway.bearer.Bearer;
import io.sippush.internal.gateway.bearer.OtherNodes;
import io.sippush.internal.gateway.bearer.Parcel;
import io.sippush.internal.gateway.bearer.Receipts;
import io.sippush.internal.gateway.bearer.Report;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.sip.dispatch.Demand;
import io.sippush.internal.wap.TransformationException;
import java.security.SecureRandom;
import java.time.Clock;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.jsmpp.session.SMPPSession;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Sends pushes and wake-ups through a set of SMSCs. Only a short queue waits here, since each entry
 * holds one of the gateway's places in flight. The rest go back to the store, and are called for
 * when there is room.
 */
public final class SmsBearer implements AutoCloseable {

  private static final Logger LOG = LoggerFactory.getLogger(SmsBearer.class);
  private static final int MAX_QUEUED = 128;

  private static final Demand ONE = new Demand(0, false);

  private final SmsSettings settings;
  private final WakeUps wakeUps;
  private final ReceiptBook receipts;
  private final Consumer<List<Recipient>> release;
  private final Clock clock;
  private final List<Smsc> smscs = new ArrayList<>();
  private final AtomicInteger references = new AtomicInteger(new SecureRandom().nextInt());

  // Guarded by this, which is never held while a future completes.
  private final Deque<Submit> queue = new ArrayDeque<>();
  private final Set<Recipient> sentBack = new LinkedHashSet<>();
  int maxSentBack = 100_000;

  /**
   * Makes a bearer that binds when it is started.
   *
   * @param release asks the gateway for the pushes that wait for these recipients
   */
  public SmsBearer(
      SmsSettings settings,
      Notes notes,
      Receipts gateway,
      Optional<OtherNodes> otherNodes,
      Consumer<List<Recipient>> release,
      Clock clock) {
    this.settings = settings;
    wakeUps = new WakeUps(notes);
    this.release = release;
    this.clock = clock;
    receipts = new ReceiptBook(notes, gateway, otherNodes, clock);
    for (SmscAddress address : settings.smscs()) {
      smscs.add(
          new Smsc(address, settings, receipt -> receipts.hear(address, receipt), this::pump));
    }
  }

  public void start() {
    smscs.forEach(Smsc::start);
  }

  /** Empty if the push needs more segments than are allowed. */
  public Optional<Bearer.Sending> send(Parcel parcel, String number, byte[] content)
      throws TransformationException {
    ShortMessage message = ShortMessage.of(parcel, content);
    return settings.smscs().stream()
            .anyMatch(
                smsc ->
                    smsc.dialect().alphabet().encode(message).parts().size()
                        > settings.maxSegments())
        ? Optional.empty()
        : Optional.of(submit(parcel, number, message, message.mode()));
  }

  public Bearer.Sending wake(Parcel parcel, String number) throws TransformationException {
    ShortMessage request = ShortMessage.wakeUp(parcel);
    return wakeUps.wake(number, parcel, () -> submit(parcel, number, request, WakeUps.MODE));
  }

  private Bearer.Sending submit(Parcel parcel, String number, ShortMessage message, String mode) {
    Submit submit = new Submit(parcel, number, message, mode, references.incrementAndGet());
    synchronized (this) {
      queue.add(submit);
    }
    pump();
    return new Bearer.Sending(submit.report, submit::cancel);
  }

  /** Starts what the windows have room for, and keeps the queue between empty and full. */
  private void pump() {
    List<Submit> overflow = new ArrayList<>();
    List<Recipient> wanted = new ArrayList<>();
    List<Smsc> bound;
    synchronized (this) {
      bound = new ArrayList<>(smscs.stream().filter(Smsc::isBound).toList());
      startQueued(bound);
      while (queue.size() > (bound.isEmpty() ? 0 : MAX_QUEUED)) {
        Submit last = queue.removeLast();
        overflow.add(last);
        if (sentBack.size() < maxSentBack) {
          sentBack.add(last.parcel.to());
        }
      }
      if (!bound.isEmpty() && queue.isEmpty()) {
        sentBack.stream().limit(MAX_QUEUED / 2).forEach(wanted::add);
        wanted.forEach(sentBack::remove);
      }
    }
    Report waiting =
        Outcomes.waitingFor(bound.isEmpty() ? "an SMSC to be bound" : "room at an SMSC");
    overflow.forEach(submit -> submit.report.complete(waiting));
    if (!wanted.isEmpty()) {
      release.accept(wanted);
    }
  }

  private void startQueued(List<Smsc> bound) {
    while (!queue.isEmpty()) {
      Instant now = clock.instant();
      List<Smsc> willing = bound.stream().filter(smsc -> !smsc.isThrottled()).toList();
      Smsc smsc =
          settings
              .selector()
              .choose(willing.isEmpty() ? bound : willing, each -> each.load, ONE, now)
              .orElse(null);
      if (smsc == null) {
        return;
      }
      Submit next = queue.element();
      if (smsc.run(session -> carry(next, smsc, session))) {
        smsc.load.take(ONE, now);
        queue.remove();
      } else {
        bound.remove(smsc);
      }
    }
  }

  private void carry(Submit submit, Smsc smsc, SMPPSession session) {
    Instant began = clock.instant();
    try {
      Report report = submit.send(smsc, session, settings, clock);
      boolean taken =
          report.verdict() instanceof Report.Delivered
              || report.verdict() instanceof Report.HandedOver;
      if (taken && submit.asksForReceipt(smsc)) {
        receipts.expect(
            smsc.address.toString(), submit.messageIds, submit.parcel, submit.number, began);
      }
      submit.report.complete(report);
    } catch (RuntimeException e) {
      LOG.warn("The SMS for push {} broke down, and counts as failed", submit.parcel.id(), e);
      submit.report.complete(Report.brokenOff("an internal error"));
    } finally {
      synchronized (this) {
        smsc.load.release(ONE);
      }
      pump();
    }
  }

  @Override
  public void close() {
    smscs.forEach(Smsc::close);
    pump();
  }
}
