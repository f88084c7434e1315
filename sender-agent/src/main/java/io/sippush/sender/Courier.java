package io.sippush.sender;

import static java.util.Objects.requireNonNull;

import io.sippush.internal.sip.Threads;
import io.sippush.sender.internal.Directory;
import io.sippush.sender.internal.Origin;
import io.sippush.sender.internal.PresenceView;
import io.sippush.sender.internal.presence.PresenceNews;
import io.sippush.sender.internal.presence.TargetPlan;
import java.io.IOException;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Carries pushes from a recipient's name to a result: picks targets and modes, and learns from the
 * answers.
 */
final class Courier {
  private static final Logger LOG = LoggerFactory.getLogger(Courier.class);
  private static final long SESSION_THRESHOLD = 64 * 1024;

  private final Origin origin;
  private final Directory directory;
  private final PushAnswers answers;
  private final Pager pager;
  private final Sessions sessions;
  private final Executor readers;

  /**
   * For each recipient with content being read, the last in line: a small push must not overtake.
   */
  private final Map<Object, CompletableFuture<?>> reading = new HashMap<>();

  Courier(Origin origin, Directory directory, Pager pager, Sessions sessions, Executor readers) {
    this.origin = origin;
    this.directory = directory;
    this.answers = new PushAnswers(directory);
    this.pager = pager;
    this.sessions = sessions;
    this.readers = readers;
  }

  /**
   * Gives a result for each push. They share a recipient and a resource. Every stage added here
   * stays on the heap for as long as a terminal takes to answer.
   */
  void deliver(List<Push> pushes, Cancellation cancellation, Consumer<List<Result>> whenDone) {
    deliverToRecipient(pushes, cancellation)
        .whenComplete(
            (results, failure) -> {
              CompletableFuture<List<PartialResult>> last =
                  failure != null
                      ? CompletableFuture.failedFuture(failure)
                      : CompletableFuture.completedFuture(results)
                          .thenCompose(first -> redirected(pushes, first, cancellation));
              last.whenComplete(
                  (all, broken) ->
                      whenDone.accept(
                          (broken == null ? all : brokenOff(pushes, broken))
                              .stream().map(PartialResult::result).toList()));
            });
  }

  private CompletableFuture<List<PartialResult>> redirected(
      List<Push> pushes, List<PartialResult> results, Cancellation cancellation) {
    if (!Redirection.isCalledFor(results.get(0))) {
      return CompletableFuture.completedFuture(results);
    }
    return new Redirection(
            pushes,
            others ->
                deliverToRecipient(others, cancellation)
                    .exceptionally(failure -> brokenOff(others, failure)),
            origin.loop())
        .follow(results);
  }

  private CompletableFuture<List<PartialResult>> deliverToRecipient(
      List<Push> pushes, Cancellation cancellation) {
    try {
      Push first = pushes.get(0);
      Optional<PresenceView> presence = presence(first);
      TargetPlan plan = Target.plan(first, presence);
      if (plan instanceof TargetPlan.Hold hold) {
        return held(pushes, hold);
      }
      CompletableFuture<List<Parcel>> read = parcels(pushes, Target.of(plan, presence));
      return read.isDone()
          ? attempt(read.join(), cancellation, true)
          : read.thenCompose(parcels -> attempt(parcels, cancellation, true));
    } catch (RuntimeException e) {
      return CompletableFuture.failedFuture(e);
    }
  }

  private static List<PartialResult> brokenOff(List<Push> pushes, Throwable failure) {
    Throwable cause = Threads.cause(failure);
    boolean unreadable = cause instanceof IOException;
    if (!unreadable) {
      LOG.error("Push {} failed", pushes.get(0).id(), cause);
    }
    Outcome outcome =
        new Outcome.Failed((unreadable ? "the content cannot be read: " : "") + cause, !unreadable);
    return Collections.nCopies(pushes.size(), PartialResult.unsent(outcome));
  }

  private Optional<PresenceView> presence(Push push) {
    return Optional.ofNullable(push.user).map(directory::presence);
  }

  /** SIP Push 9.4: no request where we know the answer. */
  private CompletableFuture<List<PartialResult>> held(List<Push> pushes, TargetPlan.Hold hold) {
    Push first = pushes.get(0);
    directory.hear(new PresenceNews.PushWaits(requireNonNull(first.user)));
    String reason = "the user is not registered";
    if (hold instanceof TargetPlan.TerminalAbsent) {
      reason = "the terminal is not registered";
    } else if (hold instanceof TargetPlan.ResourceNotTaken notTaken) {
      reason =
          (first.terminal == null ? "no registered terminal takes " : "the terminal does not take ")
              + first.resource
              + (notTaken.taken().isEmpty() ? "" : ", only " + notTaken.listTaken());
    }
    return unattempted(pushes, new Outcome.Unavailable(480, reason));
  }

  private CompletableFuture<List<Parcel>> parcels(List<Push> pushes, List<Target> targets) {
    Push first = pushes.get(0);
    Object recipient = first.user == null ? requireNonNull(first.terminal) : first.user;
    CompletableFuture<?> ahead = reading.get(recipient);
    Optional<Parcel> ready = pushes.size() == 1 ? Parcel.atOnce(first) : Optional.empty();
    if (ahead == null && ready.isPresent()) {
      return CompletableFuture.completedFuture(List.of(ready.get()));
    }
    boolean deflate = targets.stream().anyMatch(Target::takesDeflate);
    CompletableFuture<List<Parcel>> read =
        ready
            .map(parcel -> CompletableFuture.completedFuture(List.of(parcel)))
            .orElseGet(
                () ->
                    CompletableFuture.supplyAsync(
                        () -> pushes.stream().map(push -> read(push, deflate)).toList(), readers));
    CompletableFuture<List<Parcel>> inTurn =
        (ahead == null ? read : ahead.thenCompose(done -> read))
            .whenCompleteAsync((parcels, failure) -> {}, origin.loop()::post);
    CompletableFuture<?> passed = inTurn.handle((parcels, failure) -> true);
    reading.put(recipient, passed);
    passed.thenRun(() -> reading.remove(recipient, passed));
    return inTurn;
  }

  private static Parcel read(Push push, boolean deflate) {
    try {
      return Parcel.read(push, deflate);
    } catch (IOException e) {
      throw new CompletionException(e);
    }
  }

  private CompletableFuture<List<PartialResult>> attempt(
      List<Parcel> parcels, Cancellation cancellation, boolean mayReplan) {
    Push first = parcels.get(0).push();
    Optional<PresenceView> before = presence(first);
    TargetPlan plan = Target.plan(first, before);
    if (cancellation.isRequested()) {
      return unattempted(parcels.stream().map(Parcel::push).toList(), new Outcome.Cancelled(false));
    } else if (plan instanceof TargetPlan.Hold hold) {
      return held(parcels.stream().map(Parcel::push).toList(), hold);
    }
    List<Target> targets = List.copyOf(Target.of(plan, before));
    List<CompletableFuture<List<PartialResult>>> sending =
        targets.stream()
            .map(target -> sendInSomeMode(parcels, target, before, cancellation))
            .collect(Collectors.toUnmodifiableList());
    return (sending.size() == 1
            ? sending.get(0)
            : CompletableFuture.allOf(sending.toArray(CompletableFuture<?>[]::new)))
        .thenCompose(
            done -> {
              List<List<PartialResult>> byParcel =
                  IntStream.range(0, parcels.size())
                      .mapToObj(i -> ofParcel(i, targets, sending))
                      .toList();
              boolean lookAgain =
                  before.isPresent()
                      && answers.learn(first, before.get(), targets, byParcel.get(0));
              List<PartialResult> results = byParcel.stream().map(PartialResult::anyOf).toList();
              return lookAgain && mayReplan
                  ? attempt(parcels, cancellation, false).thenApply(later -> joined(results, later))
                  : CompletableFuture.completedFuture(results);
            });
  }

  /** One parcel's result at each target. */
  private static List<PartialResult> ofParcel(
      int index, List<Target> targets, List<CompletableFuture<List<PartialResult>>> byTarget) {
    return IntStream.range(0, targets.size())
        .mapToObj(i -> PushAnswers.weighed(byTarget.get(i).join().get(index), targets.get(i)))
        .toList();
  }

  /** Gives each parcel's result at one target. */
  private CompletableFuture<List<PartialResult>> sendInSomeMode(
      List<Parcel> parcels,
      Target target,
      Optional<PresenceView> presence,
      Cancellation cancellation) {
    Parcel parcel = parcels.get(0);
    Mode mode = parcel.push().mode;
    if (parcels.size() > 1 || mode == Mode.SESSION) {
      return sessions.send(parcels, target, presence, cancellation);
    }
    boolean ours = !(parcel.content().source() instanceof Content.Source.Web);
    boolean sessionSuits = mode == Mode.AUTO && ours && target.takesSessions();
    if (!sessionSuits) {
      return pager.send(parcel, target, presence, cancellation).thenApply(List::of);
    } else if (parcel.content().size() <= SESSION_THRESHOLD) {
      return pager
          .send(parcel, target, presence, cancellation)
          .thenCompose(
              paged ->
                  paged.attempts().isEmpty() && Outcomes.isTooLarge(paged.outcome())
                      ? sessions.send(parcels, target, presence, cancellation)
                      : CompletableFuture.completedFuture(List.of(paged)));
    }
    return sessions
        .send(parcels, target, presence, cancellation)
        .thenCompose(
            invited ->
                invited.get(0).wasTooLarge()
                    ? pager
                        .send(parcel, target, presence, cancellation)
                        .thenApply(paged -> joined(invited, List.of(paged)))
                    : CompletableFuture.completedFuture(invited));
  }

  private static List<PartialResult> joined(
      List<PartialResult> earlier, List<PartialResult> later) {
    return IntStream.range(0, later.size())
        .mapToObj(i -> earlier.get(i).then(later.get(i)))
        .toList();
  }

  private static CompletableFuture<List<PartialResult>> unattempted(
      List<Push> pushes, Outcome outcome) {
    return CompletableFuture.completedFuture(
        Collections.nCopies(pushes.size(), PartialResult.unsent(outcome)));
  }
}
