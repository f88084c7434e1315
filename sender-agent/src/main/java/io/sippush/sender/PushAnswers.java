package io.sippush.sender;

import static java.util.Objects.requireNonNull;

import io.sippush.gruu.Identity;
import io.sippush.sender.internal.Directory;
import io.sippush.sender.internal.MessageForm;
import io.sippush.sender.internal.PresenceView;
import io.sippush.sender.internal.presence.Destination.Audience;
import io.sippush.sender.internal.presence.PresenceNews.EveryTerminalMissed;
import io.sippush.sender.internal.presence.PresenceNews.PushDelivered;
import io.sippush.sender.internal.presence.PresenceNews.PushMissed;
import io.sippush.sender.internal.presence.PresenceNews.PushWaits;
import java.util.List;
import java.util.Optional;

/** Turns the answers to a push into news of its user. */
final class PushAnswers {
  private static final int REQUEST_TIMEOUT = 408;

  private final Directory directory;

  PushAnswers(Directory directory) {
    this.directory = directory;
  }

  /**
   * A refusal is not final where it may come from a terminal that never claimed to take the push
   * (SIP Push 8.1.1 step 1): one that does may yet come.
   */
  static PartialResult weighed(PartialResult result, Target target) {
    if (target.destination().audience() == Audience.WILLING || result.attempts().isEmpty()) {
      return result;
    }
    return result.mapped(
        outcome ->
            outcome instanceof Outcome.Refused refused
                    && !Outcomes.isTooLarge(refused)
                    && refused.status() >= 400
                ? new Outcome.Unavailable(refused.status(), refused.reason())
                : outcome);
  }

  /** Tells the directory what was seen; true if nothing got through but another way might. */
  boolean learn(Push push, PresenceView before, List<Target> targets, List<PartialResult> results) {
    Identity user = requireNonNull(push.user);
    if (push.form instanceof MessageForm.Plain) {
      if (results.get(0).outcome() instanceof Outcome.Unavailable) {
        directory.hear(new PushWaits(user));
      }
      return false;
    }
    long revision = before.selection().user().revision();
    for (int i = 0; i < targets.size(); i++) {
      Target target = targets.get(i);
      results.get(i).lastAttempt().ifPresent(last -> learn(push, user, revision, target, last));
    }
    if (!results.stream()
        .allMatch(each -> each.lastAttempt().filter(PushAnswers::foundNobody).isPresent())) {
      return false;
    }
    Optional<PresenceView> now = Optional.of(directory.presence(user));
    if (now.get().selection().user().revision() != revision) {
      return true; // The answers are older than what we now know.
    }
    if (push.terminal != null || targets.get(0).destination().gruu().isEmpty()) {
      return false;
    }
    boolean anotherWay =
        Target.of(Target.plan(push, now), now).stream()
            .anyMatch(next -> targets.stream().noneMatch(tried -> tried.uri().equals(next.uri())));
    if (!anotherWay) {
      directory.hear(new EveryTerminalMissed(user, revision));
    }
    return anotherWay;
  }

  private void learn(Push push, Identity user, long revision, Target target, Attempt attempt) {
    Outcome outcome = attempt.outcome();
    if (outcome instanceof Outcome.Delivered delivered) {
      if (delivered.evidence() != Outcome.Evidence.NETWORK
          && directory
              .presence(user)
              .selection()
              .isSurprisedByDeliveryTo(target.destination().uri())) {
        directory.hear(new PushDelivered(user, target.destination().uri()));
      }
    } else if (foundNobody(attempt)
        || (target.destination().gruu().isPresent() && wasSilent(attempt))) {
      int status = outcome instanceof Outcome.Unavailable unavailable ? unavailable.status() : 0;
      directory.hear(new PushWaits(user));
      directory.hear(new PushMissed(user, revision, target.destination(), push.resource, status));
    }
  }

  private static boolean foundNobody(Attempt attempt) {
    return attempt.outcome() instanceof Outcome.Unavailable unavailable
        && unavailable.status() != REQUEST_TIMEOUT;
  }

  /**
   * A stale binding swallows requests. This one may have arrived, so only the next goes elsewhere.
   */
  private static boolean wasSilent(Attempt attempt) {
    return attempt.outcome() instanceof Outcome.Unavailable
        || (attempt.mode() != Mode.SESSION
            && attempt.outcome() instanceof Outcome.Failed failed
            && failed.mayHaveArrived());
  }
}
