package io.sippush.internal.sip;

import static java.util.Objects.requireNonNull;

import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.sip.dispatch.Demand;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.SipResponse;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One request through the cores: to the next after a 503 or a failure (RFC 3263 4.3). */
final class CoreExchange implements Exchange {
  private final Cores cores;
  private final Cores.Routing routing;
  private final SipRequest request;
  private final Consumer<SipResponse> observer;
  private final Demand demand;
  private final long deadlineNanos;
  private final CompletableFuture<SipResponse> response = new CompletableFuture<>();

  private List<Cores.Candidate> untried = List.of();
  private Timers.Timer patience = Timers.NONE;
  private @Nullable Exchange current;
  private boolean inFlight;
  private boolean cancelled;
  private boolean maybeSent;

  CoreExchange(
      Cores cores,
      Cores.Routing routing,
      SipRequest request,
      Duration deadline,
      Consumer<SipResponse> observer) {
    this.cores = cores;
    this.routing = routing;
    this.request = request;
    this.observer = observer;
    this.demand =
        routing
            .session()
            .map(session -> new Demand(session.bytes(), true))
            .orElse(new Demand(request.body().length, false));
    this.deadlineNanos = System.nanoTime() + deadline.toNanos();
  }

  CoreExchange begin() {
    CompletableFuture<List<Cores.Candidate>> found = cores.candidates(routing.preferred());
    if (!found.isDone()) {
      awaitTurn("DNS did not answer in time");
    }
    found.whenComplete(
        (candidates, failure) -> {
          if (failure == null) {
            untried = candidates;
            proceed();
          } else {
            fail(String.valueOf(Threads.cause(failure).getMessage()));
          }
        });
    return this;
  }

  /** Sends to the best core that has room, or goes on waiting. */
  void proceed() {
    List<Cores.Candidate> eligible = cores.eligible(untried);
    if (response.isDone() || eligible.isEmpty()) {
      refuseForHeldCores();
      return;
    }
    Optional<Cores.Candidate> chosen = cores.choose(this, eligible, demand);
    if (chosen.isPresent()) {
      sendTo(chosen.get());
    } else {
      awaitTurn("every core stayed at its cap, so nothing was sent");
    }
  }

  private void awaitTurn(String excuse) {
    patience.cancel();
    patience = cores.endpoint.loop().after(timeLeft(), () -> fail(excuse));
  }

  /** Every core has asked for a pause, so the answer is the one that they would give. */
  private void refuseForHeldCores() {
    if (maybeSent) {
      // A 503 would claim that the request has not arrived.
      fail("one core did not answer, and the others have asked for a pause");
      return;
    }
    Instant soonest =
        untried.stream()
            .map(candidate -> candidate.core().heldUntil)
            .min(Comparator.naturalOrder())
            .orElseGet(cores::now);
    long seconds = Math.max(1, Duration.between(cores.now(), soonest).plusMillis(999).toSeconds());
    stopWaiting();
    response.complete(
        request
            .response(503, "Every Core Has Asked For A Pause")
            .with("Retry-After", Long.toString(seconds)));
  }

  private void sendTo(Cores.Candidate candidate) {
    Core core = candidate.core();
    patience.cancel();
    untried =
        untried.size() == 1
            ? List.of()
            : untried.stream().filter(other -> !other.core().equals(core)).toList();
    inFlight = true;
    core.exchanges.add(this);
    current =
        core.route.send(
            routing.preloading().apply(request, candidate.uri()),
            timeLeft(),
            received -> {
              core.heard(cores.now());
              observer.accept(received);
            });
    current.response().whenComplete((answer, failure) -> ended(core, answer, failure));
  }

  private void ended(Core core, @Nullable SipResponse answer, @Nullable Throwable failure) {
    inFlight = false;
    core.exchanges.remove(this);
    boolean coreFailed = answer == null || answer.status() == 503;
    NoAnswerException silence = failure == null ? null : NoAnswerException.from(failure);
    if (silence != null) {
      maybeSent |= silence.wasSent();
      core.suspect = true;
      if (!silence.wasSent() && !cancelled && !cores.endpoint.isClosed()) {
        core.down(String.valueOf(silence.getMessage()));
      }
    } else if (coreFailed) {
      requireNonNull(answer).seconds("Retry-After").ifPresent(pause -> cores.hold(core, pause));
    }
    if (answer != null && answer.isSuccess() && routing.session().isPresent()) {
      routing.session().get().ended().whenComplete((done, broken) -> cores.release(core, demand));
    } else {
      cores.release(core, demand);
    }
    if (coreFailed && mayTryAnother()) {
      proceed();
    } else if (answer != null && !(coreFailed && maybeSent)) {
      response.complete(answer);
    } else {
      fail(
          silence == null
              ? "one core did not answer, and another answered 503"
              : String.valueOf(silence.getMessage()));
    }
  }

  private boolean mayTryAnother() {
    return !cancelled
        && !cores.endpoint.isClosed()
        && timeLeft().compareTo(cores.endpoint.t1()) > 0
        && !cores.eligible(untried).isEmpty();
  }

  /** Moves on now rather than at Timer F, if there is a live core to move to. */
  void leaveDeadCore() {
    if (inFlight && mayTryAnother() && cores.eligible(untried).get(0).core().problem().isEmpty()) {
      abandon("its core stopped answering");
    }
  }

  private Duration timeLeft() {
    return Duration.ofNanos(deadlineNanos - System.nanoTime());
  }

  private void stopWaiting() {
    patience.cancel();
    cores.withdraw(this);
  }

  private void fail(String reason) {
    stopWaiting();
    response.completeExceptionally(new NoAnswerException(reason, maybeSent));
  }

  @Override
  public CompletableFuture<SipResponse> response() {
    return response;
  }

  @Override
  public void cancel() {
    cancelled = true;
    if (inFlight) {
      requireNonNull(current).cancel();
    } else {
      fail("cancelled before it was sent");
    }
  }

  @Override
  public void abandon(String reason) {
    if (inFlight) {
      requireNonNull(current).abandon(reason);
    } else {
      fail(reason);
    }
  }

  @Override
  public SipUri hop() {
    return requireNonNull(current).hop();
  }
}
