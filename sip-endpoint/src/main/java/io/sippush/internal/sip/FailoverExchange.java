package io.sippush.internal.sip;

import static java.util.Objects.requireNonNull;

import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.sip.dispatch.Demand;
import io.sippush.internal.sip.message.MalformedMessageException;
import io.sippush.internal.sip.message.SipParser;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.SipResponse;
import io.sippush.internal.sip.transport.Flow;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One request through its next hops: again to the same one after a challenge, and on to another
 * after a 503 or a failure (RFC 3263 4.3). Every request but ACK and probes goes this way.
 */
final class FailoverExchange implements Exchange {
  private static final int MAX_CHALLENGES = 3;

  private final Cores cores;
  private final SipEndpoint endpoint;
  private final Cores.Routing routing;
  private final Consumer<SipResponse> observer;
  private final Supplier<CompletableFuture<List<Cores.Candidate>>> candidates;
  private final List<Core> tried = new ArrayList<>(1);
  private final Demand demand;
  private final long deadlineNanos;
  private final CompletableFuture<SipResponse> response = new CompletableFuture<>();
  private final List<Leg> legs = new ArrayList<>(1);

  /** Null while it is kept only as the bytes that left. */
  private @Nullable SipRequest request;

  private final boolean needsTls;
  private List<Cores.Candidate> untried = List.of();
  private Timers.Timer patience = Timers.NONE;
  private @Nullable OutgoingRequest current;
  private int challenges;
  private boolean inFlight;
  private boolean cancelled;
  private boolean probedAhead;

  FailoverExchange(
      Cores cores,
      Cores.Routing routing,
      SipRequest request,
      Duration deadline,
      Consumer<SipResponse> observer,
      Supplier<CompletableFuture<List<Cores.Candidate>>> candidates) {
    this.cores = cores;
    this.endpoint = cores.endpoint;
    this.routing = routing;
    this.request = request;
    this.needsTls = request.needsTls();
    this.observer = observer;
    this.candidates = candidates;
    this.demand =
        routing
            .session()
            .map(session -> new Demand(session.bytes(), true))
            .orElse(new Demand(request.body().length, false));
    this.deadlineNanos = System.nanoTime() + deadline.toNanos();
  }

  FailoverExchange begin() {
    CompletableFuture<List<Cores.Candidate>> found = candidates.get();
    if (!found.isDone()) {
      awaitTurn("DNS did not answer in time");
    }
    found.whenComplete(
        (all, failure) -> {
          if (failure != null) {
            fail(String.valueOf(Threads.cause(failure).getMessage()));
            return;
          }
          untried = Cores.fitFor(needsTls, all);
          if (untried.isEmpty() && cores.hasUnresolvedNames()) {
            fail("a sips: URI needs TLS, and DNS has not given the address of every core");
          } else if (untried.isEmpty()) {
            answerOurselves(
                request().response(416, "a sips: URI needs TLS, and no core is reached by TLS"));
          } else {
            proceed();
          }
        });
    return this;
  }

  /** Sends to the best core that has room, or goes on waiting. */
  void proceed() {
    if (response.isDone()) {
      return;
    }
    List<Cores.Candidate> eligible = cores.eligible(untried);
    if (eligible.isEmpty()) {
      answerForPausedCores();
      return;
    } else if (eligible.get(0).core().isProvenDown()) {
      awaitProbes(
          untried.stream()
              .map(Cores.Candidate::core)
              .filter(Core::isProvenDown)
              .distinct()
              .toList());
      return;
    }
    Optional<Cores.Candidate> chosen = cores.choose(this, eligible, demand);
    if (chosen.isEmpty()) {
      awaitTurn("every core stayed at its cap, so nothing was sent");
      return;
    }
    patience.cancel();
    untried = List.of();
    tried.add(chosen.get().core());
    sendTo(chosen.get());
  }

  /**
   * Probes go ahead of the request, so that it stays certain that nothing was sent if none answers.
   */
  private void awaitProbes(List<Core> down) {
    cores.withdraw(this);
    String problem = requireNonNull(down.get(0).problem);
    if (probedAhead) {
      fail(problem);
      return;
    }
    probedAhead = true;
    awaitTurn(problem);
    CompletableFuture<Boolean> verdict = new CompletableFuture<>();
    CompletableFuture.allOf(
            down.stream()
                .map(
                    core ->
                        cores
                            .probes
                            .recheck(core)
                            .thenApply(done -> !core.isProvenDown() && verdict.complete(true)))
                .toArray(CompletableFuture<?>[]::new))
        .thenRun(() -> verdict.complete(false));
    verdict.thenRun(this::proceed);
  }

  private void awaitTurn(String excuse) {
    patience.cancel();
    endpoint.queued().add(this);
    Timers.Timer timer = endpoint.loop().after(timeLeft(), () -> fail(excuse));
    patience =
        () -> {
          timer.cancel();
          endpoint.queued().remove(this);
          patience = Timers.NONE;
        };
  }

  /** Every core has asked for a pause, so the answer is the one that they would give. */
  private void answerForPausedCores() {
    Instant soonest =
        untried.stream()
            .map(candidate -> candidate.core().heldUntil)
            .min(Comparator.naturalOrder())
            .orElseThrow();
    long seconds = Math.max(1, Duration.between(cores.now(), soonest).plusMillis(999).toSeconds());
    answerOurselves(
        request()
            .response(503, "Every Core Has Asked For A Pause")
            .with("Retry-After", Long.toString(seconds)));
  }

  private void answerOurselves(SipResponse answer) {
    stopWaiting();
    response.complete(answer);
  }

  private void sendTo(Cores.Candidate candidate) {
    Core core = candidate.core();
    inFlight = true;
    core.exchanges.add(this);
    cores.sent(this);
    OutgoingRequest outgoing =
        new OutgoingRequest(
            endpoint,
            routing.preloading().apply(request(), candidate.uri()),
            received -> {
              cores.probes.heard(core, received);
              observer.accept(received);
            });
    current = outgoing;
    outgoing
        .sendTo(core.address, routing.addressing(), timeLeft())
        .thenAccept(leg -> ended(candidate, leg));
  }

  private void ended(Cores.Candidate candidate, Leg leg) {
    Core core = candidate.core();
    inFlight = false;
    core.exchanges.remove(this);
    cores.ended(this);
    SipResponse answer = leg instanceof Leg.Answered answered ? answered.response() : null;
    if (answer != null && meetsChallenge(core, answer)) {
      sendTo(candidate);
      return;
    }
    if (leg instanceof Leg.Unanswered unsent && unsent.ownStatus().isPresent()) {
      cores.release(core, demand);
      answerOurselves(request().response(unsent.ownStatus().getAsInt(), unsent.reason()));
      return;
    }
    core.suspect |= answer == null;
    if (leg.fate() != Fate.NOT_SENT) {
      legs.add(leg);
    } else if (!cancelled) {
      cores.probes.failed(core, ((Leg.Unanswered) leg).reason());
    }
    boolean coreFailed = answer == null || answer.status() == 503;
    if (answer != null && coreFailed) {
      answer.seconds("Retry-After").ifPresent(pause -> cores.hold(core, pause));
    }
    if (answer != null && answer.isSuccess() && routing.session().isPresent()) {
      routing.session().get().ended().whenComplete((done, broken) -> cores.release(core, demand));
    } else {
      cores.release(core, demand);
    }
    if (coreFailed && !alternatives().isEmpty()) {
      request = Credentials.without(request());
      proceed();
    } else if (answer != null) {
      response.complete(answer);
    } else {
      fail(((Leg.Unanswered) leg).reason());
    }
  }

  private boolean meetsChallenge(Core core, SipResponse answer) {
    if (answer.isSuccess() || challenges == MAX_CHALLENGES || !maySendAgain()) {
      return false;
    }
    Optional<SipRequest> again =
        endpoint.credentialsFor(core.address).flatMap(ours -> ours.answer(request(), answer));
    if (again.isPresent()) {
      challenges++;
      request = again.get();
    }
    return again.isPresent();
  }

  private boolean maySendAgain() {
    return !cancelled && !endpoint.isClosed() && timeLeft().compareTo(endpoint.t1()) > 0;
  }

  /** Where it would go if its present hop failed now. A name may have moved since it left. */
  List<Cores.Candidate> alternatives() {
    if (!maySendAgain()) {
      return List.of();
    }
    List<Cores.Candidate> latest =
        candidates.get().exceptionally(unknown -> untried).getNow(untried);
    untried =
        Cores.fitFor(needsTls, latest).stream()
            .filter(other -> !tried.contains(other.core()))
            .toList();
    return cores.eligible(untried);
  }

  /** Moves on now rather than at Timer F, if there is a live core to move to. */
  void leaveDeadCore() {
    if (inFlight && alternatives().stream().anyMatch(other -> other.core().problem == null)) {
      requireNonNull(current).fail("stopped answering");
    }
  }

  private Duration timeLeft() {
    return Duration.ofNanos(deadlineNanos - System.nanoTime());
  }

  private void stopWaiting() {
    patience.cancel();
    cores.withdraw(this);
  }

  void fail(String reason) {
    stopWaiting();
    response.completeExceptionally(new NoAnswerException(reason));
  }

  @Override
  public CompletableFuture<SipResponse> response() {
    return response;
  }

  @Override
  public List<Leg> legs() {
    return Collections.unmodifiableList(legs);
  }

  @Override
  public void cancel() {
    cancelled = true;
    if (inFlight) {
      requireNonNull(current).cancel();
    } else if (!response.isDone()) {
      fail(OutgoingRequest.CANCELLED);
    }
  }

  @Override
  public SipRequest request() {
    if (request == null) {
      try {
        SipRequest left = (SipRequest) SipParser.parse(requireNonNull(current).bytes());
        request = left.with(left.headers().pop("Via").remove("Route"));
      } catch (MalformedMessageException e) {
        throw new IllegalStateException("a request of our own cannot be read", e);
      }
    }
    return request;
  }

  /**
   * Lets go of the fields of a MESSAGE that waits for its answer. They can be read from what left.
   */
  void compact() {
    if (request != null
        && request.is("MESSAGE")
        && request.headers().first("Route").isEmpty()
        && current != null
        && current.compact()) {
      request = null;
    }
  }

  @Override
  public Flow flow() {
    return requireNonNull(current).flow().orElseThrow();
  }

  @Override
  public SipUri hop() {
    return requireNonNull(current).hop();
  }
}
