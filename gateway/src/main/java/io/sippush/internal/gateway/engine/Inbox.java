package io.sippush.internal.gateway.engine;

import static java.util.Objects.requireNonNull;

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
import io.sippush.internal.gateway.store.DeliveryKey;
import io.sippush.internal.gateway.store.Transaction;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** How other threads reach the engine. No call blocks. */
public final class Inbox {
  /** Requests that may wait, counted in addresses and in 2 KiB of content. */
  private static final int MAX_WEIGHT = 16_384;

  private static final int MAX_TURN_WEIGHT = 2048;

  private final Queue<Command> commands = new ConcurrentLinkedQueue<>();
  private final AtomicInteger weight = new AtomicInteger();
  private final AtomicInteger submissions = new AtomicInteger();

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
    submissions.incrementAndGet();
    return ask(turn -> turn.admission.admit(screened), screened, screened.weight())
        .whenComplete((answer, never) -> submissions.decrementAndGet());
  }

  /** Those that have no answer yet. */
  int submissions() {
    return submissions.get();
  }

  /** With a null initiator, the operator cancels. */
  public CompletableFuture<Answer<CancelResults>> cancel(
      @Nullable String initiator, PushRef push, List<Address> only) {
    return ask(turn -> turn.cancelling.cancel(initiator, push, only), null, 1);
  }

  /** Whether the rules let the initiator of a delivery push to another recipient instead. */
  public CompletableFuture<Answer<Boolean>> mayRedirect(
      DeliveryKey key, Recipient to, Initiators initiators) {
    return ask(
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

  /** Notes a fetch of hosted content. Under overload the better evidence is forgone. */
  public void fetched(DeliveryKey key) {
    ask(
        turn -> {
          turn.settlement.fetched(key);
          return key;
        },
        null,
        1);
  }

  /** Notes a bearer's receipt. There is at most one for each attempt, so none is refused. */
  public void receipt(String parcelId, Report.Leg receipt) {
    DeliveryKey key = DeliveryKey.ofWireId(parcelId);
    tell(turn -> turn.settlement.receipt(key, receipt));
  }

  private <T> CompletableFuture<Answer<T>> ask(
      Function<Turn, T> work, @Nullable Screened submission, int cost) {
    Command.Request<T> request =
        new Command.Request<>(work, submission, cost, new CompletableFuture<>());
    if (readiness() != Readiness.READY) {
      request.refuse(unavailable().refusal());
    } else if (weight.get() > MAX_WEIGHT) {
      request.refuse(overloaded().refusal());
    } else {
      tell(request);
    }
    return request.answer();
  }

  void tell(Command command) {
    weight.addAndGet(command.weight());
    commands.add(command);
    boolean awaited = command instanceof Command.Request && requests.incrementAndGet() >= gathered;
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

  /** Moves a turn's worth of commands into the list. */
  void takeCommands(List<Command> into) {
    requestsAtLastTurn = requests.get();
    int taken = 0;
    for (Command next; taken < MAX_TURN_WEIGHT && (next = commands.poll()) != null; ) {
      into.add(next);
      taken += next.weight();
    }
    weight.addAndGet(-taken);
  }

  void takeNews(List<Command> into) {
    nudged = false;
    List<Bearer.News> taken = new ArrayList<>();
    synchronized (news) {
      while (taken.size() < Scheduler.BATCH && !newsOrder.isEmpty()) {
        taken.add(requireNonNull(news.remove(newsOrder.remove())));
      }
    }
    if (!taken.isEmpty()) {
      into.add(turn -> turn.scheduler.hear(taken));
    }
  }

  boolean isEmpty() {
    synchronized (news) {
      return commands.isEmpty() && newsOrder.isEmpty();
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
    synchronized (news) {
      return weight.get() + newsOrder.size() < Scheduler.BATCH;
    }
  }

  private void wake() {
    LockSupport.unpark(sleeper);
  }

  /** Stopping is for good. */
  public void become(Readiness next) {
    readiness.updateAndGet(current -> current == Readiness.STOPPING ? current : next);
    wake();
  }

  /** Refuses whatever is waiting, and whatever still comes. */
  void shut() {
    shut = true;
    for (Command next; (next = commands.poll()) != null; ) {
      next.refuse(unavailable().refusal());
    }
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
