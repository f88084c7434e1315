package io.sippush.internal.gateway.engine;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.sippush.internal.gateway.access.Initiators;
import io.sippush.internal.gateway.bearer.Bearer;
import io.sippush.internal.gateway.bearer.Report;
import io.sippush.internal.gateway.model.Accepted;
import io.sippush.internal.gateway.model.Address;
import io.sippush.internal.gateway.model.Answer;
import io.sippush.internal.gateway.model.PushRef;
import io.sippush.internal.gateway.model.Readiness;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.model.Refusal.Reason;
import io.sippush.internal.gateway.model.RefusedException;
import io.sippush.internal.gateway.share.FairQueue;
import io.sippush.internal.gateway.share.Weights;
import io.sippush.internal.gateway.store.DeliveryKey;
import io.sippush.internal.gateway.store.Transaction;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** How other threads reach the engine. No call blocks. */
public final class Inbox {
  /** Requests that may wait, counted in addresses and in 2 KiB of content. */
  private static final int MAX_WEIGHT = 16_384;

  private static final int MAX_TURN_WEIGHT = 2048;

  /** A cancellation reads every address of its push. */
  private static final int CANCEL_WEIGHT = 8;

  /** The line of requests that are no initiator's. */
  private static final String OPERATOR = "";

  private record Arrival(long number, Command command) {}

  /** Guards the next three fields. */
  private final Object lock = new Object();

  private final FairQueue<Arrival> waitingRequests;

  /** What cannot be refused. It is bounded by the work under way. */
  private final Queue<Arrival> reports = new ArrayDeque<>();

  private long arrivals;

  /** The latest news of each user, so a storm costs no more than one entry for each. */
  private final Map<String, Bearer.News> news = new HashMap<>();

  private final Queue<String> newsOrder = new ArrayDeque<>();
  private final AtomicReference<Readiness> readiness = new AtomicReference<>(Readiness.STARTING);
  private volatile @Nullable Thread sleeper;
  private volatile boolean shut;

  /** How many requests have ever come. */
  private final AtomicLong requests = new AtomicLong();

  /** While the engine gathers, the count of requests at which it is to be woken. */
  private volatile long gathered;

  /** Whether the engine is in a wait that only a request cuts short. */
  private volatile boolean lingering;

  /** The count of requests when the last turn began. For the engine alone. */
  private long requestsAtLastTurn;

  /** Whether there is work in the store, or for it, that no command stands for. */
  private volatile boolean nudged;

  public Inbox(Weights weights) {
    waitingRequests = new FairQueue<>(weights, arrival -> arrival.command().weight(), MAX_WEIGHT);
  }

  public Readiness readiness() {
    return requireNonNull(readiness.get());
  }

  /** Refuses unless the engine is taking requests. */
  public void requireReady() {
    if (readiness() != Readiness.READY) {
      throw unavailable();
    }
  }

  public CompletableFuture<Answer<Accepted>> submit(Screened screened) {
    return ask(
        screened.initiator().name(),
        turn -> turn.admission.admit(screened),
        screened,
        screened.weight());
  }

  /** The weight of an initiator's requests that no turn has taken yet. */
  int waiting(String initiator) {
    synchronized (lock) {
      return waitingRequests.size(initiator);
    }
  }

  /** With a null initiator, the operator cancels. */
  public CompletableFuture<Answer<CancelResults>> cancel(
      @Nullable String initiator, PushRef push, List<Address> only) {
    return ask(
        requireNonNullElse(initiator, OPERATOR),
        turn -> turn.cancelling.cancel(initiator, push, only),
        null,
        CANCEL_WEIGHT);
  }

  /** Whether the rules let the initiator of a delivery push to another recipient instead. */
  public CompletableFuture<Answer<Boolean>> mayRedirect(
      DeliveryKey key, Recipient to, Initiators initiators) {
    return ask(
        OPERATOR,
        turn ->
            Statuses.push(turn.ledger.store(), key.push())
                .filter(push -> turn.consent.allowsRedirect(push, to, initiators))
                .isPresent(),
        null,
        1);
  }

  /** Adds to the engine's next transaction, and to the one after if that fails. */
  public void write(Consumer<Transaction> work, Runnable whenCommitted) {
    tell(
        turn -> {
          work.accept(turn.ledger.unflushed());
          turn.effects.add(whenCommitted);
        });
  }

  /** As {@link #write}, for what a peer can cause without end. Under overload it is forgone. */
  void writeIfThereIsRoom(Consumer<Transaction> work) {
    doIfThereIsRoom(turn -> work.accept(turn.ledger.unflushed()));
  }

  /** Notes a fetch of hosted content. Under overload the evidence is forgone. */
  public void fetched(DeliveryKey key) {
    doIfThereIsRoom(turn -> turn.settlement.fetched(key));
  }

  private void doIfThereIsRoom(Command command) {
    ask(
        OPERATOR,
        turn -> {
          command.apply(turn);
          return true;
        },
        null,
        1);
  }

  /** Notes a bearer's receipt. There is at most one for each attempt, so none is refused. */
  public void receipt(String parcelId, Report receipt) {
    DeliveryKey key = DeliveryKey.ofWireId(parcelId);
    tell(turn -> turn.settlement.receipt(key, receipt));
  }

  private <T> CompletableFuture<Answer<T>> ask(
      String initiator, Function<Turn, T> work, @Nullable Screened submission, int cost) {
    Command.Request<T> request =
        new Command.Request<>(work, submission, cost, new CompletableFuture<>());
    if (readiness() != Readiness.READY) {
      request.refuse(unavailable().refusal());
    } else if (offer(initiator, request)) {
      arrived(requests.incrementAndGet() >= gathered);
    } else {
      request.refuse(overloaded().refusal());
    }
    return request.answer();
  }

  private boolean offer(String initiator, Command request) {
    synchronized (lock) {
      return waitingRequests.offer(initiator, new Arrival(++arrivals, request));
    }
  }

  void tell(Command command) {
    synchronized (lock) {
      reports.add(new Arrival(++arrivals, command));
    }
    arrived(false);
  }

  private void arrived(boolean awaited) {
    if (awaited || !lingering) {
      wake();
    }
    if (shut) {
      shut();
    }
  }

  public void hear(Bearer.News item) {
    synchronized (news) {
      if (!shut && news.put(item.key(), item) == null) {
        newsOrder.add(item.key());
      }
    }
    if (!lingering) {
      wake();
    }
  }

  /** Asks for a turn soon. */
  void nudge() {
    nudged = true;
    if (!lingering) {
      wake();
    }
  }

  /** Moves a turn's worth of commands into the list, in the order in which they came. */
  void takeCommands(List<Command> into) {
    requestsAtLastTurn = requests.get();
    take(MAX_TURN_WEIGHT).forEach(into::add);
  }

  private Stream<Command> take(int weight) {
    List<Arrival> taken = new ArrayList<>();
    synchronized (lock) {
      waitingRequests.take(weight, taken::add);
      for (int left = weight;
          left > 0 && !reports.isEmpty();
          left -= taken.get(taken.size() - 1).command().weight()) {
        taken.add(reports.remove());
      }
    }
    return taken.stream().sorted(Comparator.comparingLong(Arrival::number)).map(Arrival::command);
  }

  void takeNews(List<Command> into) {
    nudged = false;
    List<Bearer.News> taken = new ArrayList<>();
    synchronized (news) {
      while (taken.size() < Turn.BATCH && !newsOrder.isEmpty()) {
        taken.add(requireNonNull(news.remove(newsOrder.remove())));
      }
    }
    if (!taken.isEmpty()) {
      into.add(turn -> turn.waking.hear(taken));
    }
  }

  boolean isEmpty() {
    return size() == 0;
  }

  private int size() {
    int commands;
    synchronized (lock) {
      commands = waitingRequests.size() + reports.size();
    }
    synchronized (news) {
      return commands + newsOrder.size();
    }
  }

  /** Waits up to the time for something to take, and says whether there is. */
  boolean await(Duration time) {
    sleeper = Thread.currentThread();
    if (isEmpty() && !nudged) {
      LockSupport.parkNanos(time.toNanos());
    }
    sleeper = null;
    return !isEmpty() || nudged;
  }

  /** Gives what nobody waits for some time to share a commit, unless a request comes first. */
  void linger(Duration time) {
    lingering = true;
    sleeper = Thread.currentThread();
    if (requests.get() == requestsAtLastTurn && isLight()) {
      LockSupport.parkNanos(time.toNanos());
    }
    sleeper = null;
    lingering = false;
  }

  long requests() {
    return requests.get();
  }

  /**
   * Waits until the count of {@link #requests} is reached, or a deadline by {@link
   * System#nanoTime}.
   */
  void gather(long count, long deadline) {
    gathered = count;
    lingering = true;
    sleeper = Thread.currentThread();
    while (requests.get() < count && deadline - System.nanoTime() > 0 && isLight()) {
      LockSupport.parkNanos(deadline - System.nanoTime());
    }
    sleeper = null;
    lingering = false;
    gathered = 0;
  }

  private boolean isLight() {
    return size() < Turn.BATCH;
  }

  private void wake() {
    LockSupport.unpark(sleeper);
  }

  /** Stopping is for good. */
  public void become(Readiness next) {
    readiness.updateAndGet(current -> current == Readiness.STOPPING ? current : next);
    wake();
  }

  /**
   * Refuses the requests that came just before the store failed, which would otherwise wait for it.
   */
  void refuseRequests() {
    List<Arrival> taken = new ArrayList<>();
    synchronized (lock) {
      waitingRequests.take(Integer.MAX_VALUE, taken::add);
    }
    taken.forEach(arrival -> arrival.command().refuse(unavailable().refusal()));
  }

  /** Refuses whatever is waiting, and whatever still comes. */
  void shut() {
    shut = true;
    take(Integer.MAX_VALUE).forEach(command -> command.refuse(unavailable().refusal()));
  }

  RefusedException unavailable() {
    return Reason.UNAVAILABLE.retryAfter(
        Duration.ofSeconds(5),
        switch (readiness()) {
          case STARTING -> "The server is starting.";
          case STOPPING -> "The server is stopping.";
          case READY, STORE_FAILING -> "The server cannot write to its store.";
        });
  }

  static RefusedException overloaded() {
    return Reason.OVERLOADED.retryAfter(
        Duration.ofSeconds(1), "The server has more work than it can send.");
  }
}
