package io.sippush.internal.gateway.sip;

import io.sippush.internal.gateway.bearer.Report;
import io.sippush.internal.gateway.model.Evidence;
import io.sippush.internal.gateway.model.Reply;
import io.sippush.internal.gateway.model.State;
import io.sippush.internal.gateway.model.Tokens;
import io.sippush.internal.gateway.model.Via;
import io.sippush.sender.Attempt;
import io.sippush.sender.Content;
import io.sippush.sender.Mode;
import io.sippush.sender.Outcome;
import io.sippush.sender.Result;
import io.sippush.sender.internal.presence.TargetPlan;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Turns the sender's results into reports. */
final class Reports {
  private static final Logger LOG = LoggerFactory.getLogger(Reports.class);
  private static final int MAX_REPLY_BYTES = 1 << 20;
  private static final int UNSUPPORTED_MEDIA_TYPE = 415;
  private static final Duration FETCH_PATIENCE = Duration.ofHours(1);

  /** An outcome in the gateway's terms. */
  private record Reading(String name, String detail) {}

  private Reports() {}

  /**
   * Reads the result of SIP Push. A terminal that never announced the resource may be no push
   * receiver at all: it may refuse what it would take in another form, and accept a URL that it
   * will never fetch.
   *
   * @param ours whether we would host the content, and so see a fetch
   */
  static Report ofPush(
      Result result, boolean ours, Supplier<TargetPlan> nextPlan, BooleanSupplier announced) {
    Outcome outcome = result.outcome();
    Report report = of(result, Via.SIP, attempt -> Tokens.of(attempt.mode()));
    if (outcome instanceof Outcome.Unavailable) {
      return obstacle(nextPlan.get())
          .map(why -> report.with(new Report.Unavailable(true), why))
          .orElse(report);
    } else if (outcome instanceof Outcome.Refused refused) {
      return report.with(
          new Report.Rejected(
              State.UNDELIVERABLE,
              refused.status() == UNSUPPORTED_MEDIA_TYPE || !announced.getAsBoolean()),
          report.detail());
    } else if (ours
        && report.verdict() instanceof Report.Delivered delivered
        && tookOnlyUrls(result)
        && !announced.getAsBoolean()) {
      return report.with(
          new Report.HandedOver(delivered.evidence(), FETCH_PATIENCE),
          Report.WAITS_FOR
              + "a fetch: the terminal took the URL, but has not said that it takes such pushes");
    }
    return report;
  }

  private static boolean tookOnlyUrls(Result result) {
    for (Attempt attempt : result.attempts()) {
      if (attempt.mode() != Mode.INDIRECT && attempt.outcome() instanceof Outcome.Delivered) {
        return false;
      }
    }
    return true;
  }

  static Report ofPlain(Result result, Via bearer, String mode) {
    Report report = of(result, bearer, attempt -> mode);
    return report.verdict() instanceof Report.Rejected
        ? report.with(new Report.Rejected(State.UNDELIVERABLE, true), report.detail())
        : report;
  }

  private static Report of(Result result, Via bearer, Function<Attempt, String> mode) {
    List<Report.Leg> legs = new ArrayList<>(result.attempts().size());
    for (Attempt attempt : result.attempts()) {
      Reading leg = read(attempt.outcome(), true);
      legs.add(
          new Report.Leg(
              Tokens.of(bearer),
              attempt.target(),
              mode.apply(attempt),
              attempt.callId(),
              leg.name(),
              leg.detail(),
              attempt.chargingId().orElse("")));
    }
    return new Report(
        verdict(result),
        read(result.outcome(), !result.attempts().isEmpty()).detail(),
        result.mayHaveArrived(),
        legs);
  }

  /** Why this push is held while others to the same user may pass. */
  static Optional<String> obstacle(TargetPlan plan) {
    if (plan instanceof TargetPlan.ResourceNotTaken notTaken) {
      return Optional.of(
          Report.REGISTERED_BUT
              + "no terminal takes this push; they take "
              + (notTaken.taken().isEmpty() ? "no pushes at all" : notTaken.listTaken()));
    }
    return plan instanceof TargetPlan.TerminalAbsent
        ? Optional.of(Report.REGISTERED_BUT + "not with this terminal")
        : Optional.empty();
  }

  private static Report.Verdict verdict(Result result) {
    Outcome outcome = result.outcome();
    if (outcome instanceof Outcome.Delivered delivered) {
      Evidence evidence =
          switch (delivered.evidence()) {
            case NETWORK -> Evidence.NETWORK;
            case TERMINAL -> Evidence.TERMINAL;
            case CONFIRMED -> Evidence.CONFIRMED;
          };
      return new Report.Delivered(evidence, delivered.reply().flatMap(Reports::reply).orElse(null));
    } else if (outcome instanceof Outcome.Refused) {
      return new Report.Rejected(State.UNDELIVERABLE);
    } else if (outcome instanceof Outcome.Declined) {
      return new Report.Rejected(State.ABORTED);
    } else if (outcome instanceof Outcome.Unavailable) {
      return new Report.Unavailable(false);
    }
    return outcome instanceof Outcome.Deferred deferred
        ? new Report.Retry(
            deferred.retryAfter().orElse(Duration.ZERO),
            deferred.status() == 503 && !result.attempts().isEmpty())
        : new Report.Retry(Duration.ZERO);
  }

  /** Where nothing was sent, the status is the sender's own and must not pass for an answer. */
  private static String quote(int status, String reason, boolean sent) {
    return sent ? status + " " + reason : reason;
  }

  private static Reading read(Outcome outcome, boolean sent) {
    if (outcome instanceof Outcome.Refused refused) {
      return new Reading("refused", quote(refused.status(), refused.reason(), sent));
    } else if (outcome instanceof Outcome.Declined) {
      return new Reading("declined", "the application declined it");
    } else if (outcome instanceof Outcome.Deferred deferred) {
      return new Reading("deferred", quote(deferred.status(), deferred.reason(), sent));
    } else if (outcome instanceof Outcome.Unavailable away) {
      return new Reading("unavailable", quote(away.status(), away.reason(), sent));
    } else if (outcome instanceof Outcome.Failed failed) {
      return new Reading("failed", failed.reason());
    } else if (outcome instanceof Outcome.Cancelled) {
      return new Reading("cancelled", "the attempt was broken off");
    }
    return new Reading("delivered", "");
  }

  private static Optional<Reply> reply(Content content) {
    try (InputStream in = content.open()) {
      byte[] bytes = in.readNBytes(MAX_REPLY_BYTES + 1);
      if (bytes.length > MAX_REPLY_BYTES) {
        throw new IOException("it is over " + MAX_REPLY_BYTES + " bytes");
      }
      return Optional.of(new Reply(content.type(), bytes));
    } catch (IOException e) {
      LOG.warn("A terminal's reply is dropped ({}). Its push counts as delivered.", e.getMessage());
      return Optional.empty();
    }
  }
}
