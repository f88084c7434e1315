package io.sippush.internal.bearers.imssms;

import io.sippush.internal.bearers.imssms.RpMessage.DeliveryReport;
import io.sippush.internal.bearers.sms.ShortMessage;
import io.sippush.internal.gateway.bearer.Bearer;
import io.sippush.internal.gateway.bearer.Parcel;
import io.sippush.internal.gateway.bearer.Report;
import io.sippush.internal.gateway.model.DeliveryMethod;
import io.sippush.internal.gateway.model.Evidence;
import io.sippush.internal.gateway.model.State;
import io.sippush.internal.gateway.model.Via;
import io.sippush.internal.gateway.sip.PlainMessage;
import io.sippush.internal.gateway.sip.SipBearer;
import io.sippush.internal.sip.SipEndpoint;
import io.sippush.internal.sip.message.Headers;
import io.sippush.internal.sip.message.SipResponse;
import io.sippush.sender.internal.MessageForm;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One attempt at one message. Each part leaves when the handset has acknowledged the one before.
 */
final class ImsSmsAttempt {
  /** A handset that finds fault with a message mostly will again, and holds up those behind it. */
  private static final int MOST_PROTOCOL_ERRORS = 3;

  /**
   * RFC 3841: only to a contact that has announced the tag, and to one of those (TS 24.341 B.6).
   */
  private static final Headers TO_ONE_HANDSET =
      Headers.NONE
          .add("Accept-Contact", "*;+g.3gpp.smsip;require;explicit")
          .add("Request-Disposition", "no-fork");

  /** What all attempts share. */
  record Context(
      SipBearer sip,
      ImsSmsSettings settings,
      RpEncoder encoder,
      AwaitedReports reports,
      FullMemories memories,
      Clock clock) {}

  final CompletableFuture<Report> result = new CompletableFuture<>();

  private final Context context;
  private final Parcel parcel;
  private final ShortMessage message;
  private final String mode;
  private final Set<String> names;
  private final int concatenation;
  private final AtomicBoolean begun = new AtomicBoolean();
  private final CompletableFuture<Boolean> withdrawn = new CompletableFuture<>();
  private final CompletableFuture<Boolean> cancelled = new CompletableFuture<>();

  /** The latest request that left. A status shows one entry for all parts. */
  private volatile Report.@Nullable Leg leg;

  ImsSmsAttempt(
      Context context,
      Parcel parcel,
      ShortMessage message,
      String mode,
      Set<String> names,
      int concatenation) {
    this.context = context;
    this.parcel = parcel;
    this.message = message;
    this.mode = mode;
    this.names = names;
    this.concatenation = concatenation;
  }

  void begin() {
    if (begun.compareAndSet(false, true)) {
      CompletableFuture.completedFuture(0)
          .thenCompose(this::send)
          .whenComplete(
              (report, failure) -> {
                if (failure == null) {
                  result.complete(report);
                } else {
                  result.completeExceptionally(failure);
                }
              });
    }
  }

  /** Keeps back the parts that have not left. A handset shows nothing until it has them all. */
  void withdraw() {
    withdrawn.complete(true);
    if (begun.compareAndSet(false, true)) {
      result.complete(Report.notSent("the attempt was broken off"));
    }
  }

  /** The same, and waits no longer for a report. */
  void cancel() {
    withdraw();
    cancelled.complete(true);
  }

  private CompletableFuture<Report> send(int index) {
    if (index == 0 && context.memories().isFull(names)) {
      return CompletableFuture.completedFuture(FullMemories.WAITING);
    } else if (withdrawn.isDone()) {
      return CompletableFuture.completedFuture(
          report(
              new Report.Retry(Duration.ZERO), "cancelled", "the attempt was broken off", false));
    }
    AwaitedReports.Awaited awaited =
        context.reports().expect(PlainMessage.callIdFor(parcel), names);
    // Noted as the report comes, since RP-SMMA too may overtake the 200.
    awaited
        .report()
        .thenAccept(
            report -> {
              if (report.orElse(null) instanceof RpMessage.Failed failed && failed.isMemoryFull()) {
                context.memories().filled(names);
              }
            });
    byte[] data =
        context
            .encoder()
            .data(awaited.reference(), message, index, concatenation, context.clock().instant());
    MessageForm.Plain form =
        new MessageForm.Plain(
            awaited.callId(),
            TO_ONE_HANDSET,
            SipEndpoint.MAX_DATAGRAM_REQUEST,
            answer ->
                reportIn(answer)
                    .ifPresent(
                        report ->
                            context
                                .reports()
                                .hear(report, List.copyOf(names), List.of(awaited.callId()))));
    Bearer.Sending sending =
        context
            .sip()
            .send(
                Via.IMS_SMS,
                mode,
                new PlainMessage(parcel.requestUri(), RpEncoder.CONTENT_TYPE, data, form));
    withdrawn.thenRun(sending.withdraw());
    return sending
        .report()
        .thenCompose(
            answer -> {
              answer.legs().forEach(each -> leg = each);
              if (answer.verdict() instanceof Report.Delivered) {
                awaited
                    .report()
                    .completeOnTimeout(
                        Optional.empty(),
                        context.settings().reportTimeout().toMillis(),
                        TimeUnit.MILLISECONDS);
                cancelled.thenRun(() -> awaited.report().complete(Optional.empty()));
              } else {
                awaited.report().complete(Optional.empty());
              }
              return awaited
                  .report()
                  .thenCompose(
                      report ->
                          report.isPresent()
                              ? after(index, report.get())
                              : CompletableFuture.completedFuture(unreported(answer)));
            });
  }

  /** Some clients put their report in the 200, and send no MESSAGE. */
  private static Optional<DeliveryReport> reportIn(SipResponse answer) {
    return Optional.of(answer)
        .filter(response -> response.isSuccess() && HandsetRequests.carriesSms(response))
        .flatMap(response -> RpMessage.read(response.body()))
        .filter(DeliveryReport.class::isInstance)
        .map(DeliveryReport.class::cast);
  }

  private CompletableFuture<Report> after(int index, DeliveryReport report) {
    if (report instanceof RpMessage.Failed failed) {
      return CompletableFuture.completedFuture(refused(failed));
    }
    return index + 1 < message.parts().size()
        ? send(index + 1)
        : CompletableFuture.completedFuture(
            report(
                new Report.Delivered(Evidence.TERMINAL, null),
                "delivered",
                index == 0 ? "" : "the handset acknowledged all " + (index + 1) + " parts",
                true));
  }

  private Report refused(RpMessage.Failed failed) {
    if (failed.isMemoryFull()) {
      Report full = report(new Report.Unavailable(true), "unavailable", failed.describe(), false);
      return parcel.method() == DeliveryMethod.ONESHOT
          ? full
          : full.with(full.verdict(), FullMemories.WAITING.detail());
    }
    return failed.isTemporary() || parcel.failures() + 1 < MOST_PROTOCOL_ERRORS
        ? report(new Report.Retry(Duration.ZERO), "deferred", failed.describe(), false)
        : report(new Report.Rejected(State.UNDELIVERABLE), "refused", failed.describe(), false);
  }

  /** A 200 says only that the request arrived. */
  private Report unreported(Report answer) {
    return answer.verdict() instanceof Report.Delivered
        ? report(
            new Report.Retry(Duration.ZERO),
            "failed",
            "the handset took the MESSAGE, but sent no report",
            true)
        : answer.legs().isEmpty()
            ? report(answer.verdict(), "failed", answer.detail(), answer.mayHaveArrived())
            : answer;
  }

  private Report report(
      Report.Verdict verdict, String outcome, String detail, boolean mayHaveArrived) {
    return new Report(
        verdict,
        detail,
        mayHaveArrived,
        Stream.ofNullable(leg)
            .map(
                last ->
                    new Report.Leg(
                        last.bearer(),
                        last.target(),
                        mode,
                        last.callId(),
                        outcome,
                        detail,
                        last.chargingId()))
            .toList());
  }
}
