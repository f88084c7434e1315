package io.sippush.internal.bearers.common;

import io.sippush.internal.gateway.bearer.Bearer;
import io.sippush.internal.gateway.bearer.Parcel;
import io.sippush.internal.gateway.bearer.Report;
import java.util.List;
import java.util.function.Supplier;

/** Sees to it that a terminal has one Session Initiation Request at a time (TR 23.974 7.4.2.2). */
public final class WakeUps {
  public static final String MODE = "wake-up";

  private static final Report WOKEN =
      Outcomes.waitingFor("the terminal to answer a wake-up by SMS");
  private static final Report UNWOKEN = Outcomes.waitingFor("the terminal to come online");

  private final Notes notes;

  public WakeUps(Notes notes) {
    this.notes = notes;
  }

  /**
   * Sends one unless the last is still valid. Whatever becomes of it, the push itself has not
   * arrived.
   */
  public Bearer.Sending wake(String terminal, Parcel parcel, Supplier<Bearer.Sending> request) {
    if (notes.get(key(terminal)).isPresent()) {
      return Outcomes.now(WOKEN);
    }
    // Noted first, so that a push to another URI of this terminal finds it.
    if (!notes.put(key(terminal), "", parcel.expires())) {
      return Outcomes.now(UNWOKEN);
    }
    return request.get().mapped(report -> after(terminal, report));
  }

  private Report after(String terminal, Report report) {
    if (report.verdict() instanceof Report.Delivered) {
      Report.Leg sent = report.legs().get(0);
      return new Report(
          WOKEN.verdict(),
          WOKEN.detail(),
          false,
          List.of(
              new Report.Leg(
                  sent.bearer(),
                  sent.target(),
                  MODE,
                  sent.callId(),
                  "deferred",
                  "the wake-up was taken",
                  sent.chargingId())));
    } else if (report.verdict() instanceof Report.Rejected) {
      return new Report(UNWOKEN.verdict(), UNWOKEN.detail(), false, report.legs());
    }
    awake(terminal);
    return new Report(report.verdict(), report.detail(), false, report.legs());
  }

  /** The terminal has come online, so its next absence may get a wake-up of its own. */
  public void awake(String terminal) {
    notes.remove(key(terminal));
  }

  private static String key(String terminal) {
    return "wake-up " + terminal;
  }
}
