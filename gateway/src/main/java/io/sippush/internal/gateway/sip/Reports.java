package io.sippush.internal.gateway.sip;

import io.sippush.internal.gateway.bearer.Report;
import io.sippush.internal.gateway.model.Evidence;
import io.sippush.internal.gateway.model.Reply;
import io.sippush.internal.gateway.model.State;
import io.sippush.internal.gateway.model.Tokens;
import io.sippush.sender.Attempt;
import io.sippush.sender.Content;
import io.sippush.sender.Outcome;
import io.sippush.sender.Result;
import io.sippush.sender.internal.presence.TargetPlan;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Turns the sender's results into reports. */
final class Reports {
  private static final Logger LOG = LoggerFactory.getLogger(Reports.class);
  private static final int MAX_REPLY_BYTES = 1 << 20;

  /** An outcome in the gateway's terms. */
  private record Reading(String name, String detail) {}

  private Reports() {}

  static Report of(Result result, Supplier<TargetPlan> nextPlan) {
    Reading summary = read(result.outcome(), !result.attempts().isEmpty());
    List<Report.Leg> legs = new ArrayList<>(result.attempts().size());
    for (Attempt attempt : result.attempts()) {
      Reading leg = read(attempt.outcome(), true);
      legs.add(
          new Report.Leg(
              "sip",
              attempt.target(),
              Tokens.of(attempt.mode()),
              attempt.callId(),
              leg.name(),
              leg.detail(),
              attempt.chargingId().orElse("")));
    }
    Optional<String> obstacle =
        result.outcome() instanceof Outcome.Unavailable
            ? obstacle(nextPlan.get())
            : Optional.empty();
    return new Report(
        verdict(result, obstacle.isPresent()),
        obstacle.orElse(summary.detail()),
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

  private static Report.Verdict verdict(Result result, boolean othersMayPass) {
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
      return new Report.Unavailable(othersMayPass);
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
