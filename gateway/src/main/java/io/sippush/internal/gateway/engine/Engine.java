package io.sippush.internal.gateway.engine;

import io.sippush.internal.gateway.bearer.Bearer;
import io.sippush.internal.gateway.model.GatewayListener;
import io.sippush.internal.gateway.model.GatewaySettings;
import io.sippush.internal.gateway.model.Load;
import io.sippush.internal.gateway.model.Priority;
import io.sippush.internal.gateway.model.Readiness;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.model.Refusal;
import io.sippush.internal.gateway.store.Lane;
import io.sippush.internal.gateway.store.Queries;
import io.sippush.internal.gateway.store.SharedStore;
import io.sippush.internal.gateway.store.SharedTransaction;
import io.sippush.internal.gateway.store.Store;
import io.sippush.internal.gateway.store.StoreException;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The loop of turns. Whatever arrives during one commit shares the next: that is group commit. */
public final class Engine implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Engine.class);
  private static final Duration TICK = Duration.ofMillis(50);
  private static final Duration PAUSE_AFTER_FAILURE = Duration.ofMillis(200);

  /** How long outcomes and news wait for company, while no push is ready to follow them. */
  private static final Duration LINGER = Duration.ofMillis(2);

  /** How long attempts get to report after being cancelled. */
  private static final Duration GRACE = Duration.ofSeconds(1);

  /** What must fit before a store that failed takes submissions again. */
  private static final int PROBE_BYTES = 256 * 1024;

  /** Lanes looked at in each tick after a restart: 1000 a second, since each may cost a request. */
  private static final int REVIEWED_PER_TICK = 50;

  private final Store store;
  private final Inbox inbox;
  private final Clock clock;
  private final Runnable onNotifications;
  private final Turn.Context context;
  private final Map<Recipient, Flight> flights = new HashMap<>();

  /** This turn's commands; after a failure, those that have to be applied again. */
  private final List<Command> commands = new ArrayList<>();

  private final Dispatcher dispatcher;
  private final Thread thread;
  private final @Nullable Peers peers;
  private final Duration tick;
  private volatile Backlog backlog;
  private long lastPushId;
  private long lastTick;
  private boolean unfinished = true;
  private boolean fanningOut;
  private boolean failing;

  /** Whether a whole tick passed with nothing to do before this turn. */
  private boolean idle;

  private @Nullable String reviewedThrough;
  private long nextReview = System.nanoTime();

  /** The count of requests that the next turn waits for, and until when. */
  private long company;

  private long companyDue = System.nanoTime();

  /** Settles what the last run left under way, and starts. */
  public Engine(
      Store store,
      Inbox inbox,
      Bearer bearer,
      GatewaySettings settings,
      Clock clock,
      long seed,
      GatewayListener listener,
      Runnable onNotifications) {
    this.store = store;
    this.inbox = inbox;
    this.clock = clock;
    this.onNotifications = onNotifications;
    context = new Turn.Context(settings, bearer, new Backoff(settings, seed), listener, flights);
    backlog = store instanceof SharedStore ? new Backlog(Map.of()) : store.read(Backlog::read);
    peers =
        store instanceof SharedStore shared
            ? new Peers(shared, bearer, inbox, () -> load().inFlight())
            : null;
    tick = peers == null ? TICK : Peers.TICK;
    // A cluster has been listening while this node was down, and its leases settle what was left.
    reviewedThrough = peers == null ? "" : null;
    lastPushId = store.read(Queries::lastPushId);
    dispatcher = new Dispatcher(bearer, inbox);
    try {
      while (peers == null && unfinished) {
        commit(turn -> turn.settlement.recover());
      }
    } catch (RuntimeException e) {
      dispatcher.close();
      throw e;
    }
    inbox.become(Readiness.READY);
    thread = Workers.start("engine", this::run);
  }

  public Load load() {
    return backlog.load();
  }

  public boolean isBehind() {
    Backlog last = backlog;
    return inbox.submissions() + last.ready() + last.inFlight()
        > context.settings().maxInFlight() * 7L / 8;
  }

  /** Refuses before any content is read, if there is too much to send already. */
  public void requireRoom(Priority priority) {
    backlog.requireRoom(priority, context.settings());
  }

  private void run() {
    try {
      while (inbox.readiness() != Readiness.STOPPING) {
        step();
      }
      drain(context.settings().drainTimeout());
      cancelFlights(flight -> true);
      drain(GRACE);
    } finally {
      inbox.become(Readiness.STOPPING);
      commands.forEach(command -> command.refuse(inbox.unavailable().refusal()));
      inbox.shut();
    }
  }

  private void drain(Duration limit) {
    long start = System.nanoTime();
    while (!(flights.isEmpty() && commands.isEmpty() && inbox.isEmpty() && !hasLearned())
        && System.nanoTime() - start < limit.toNanos()) {
      step();
    }
  }

  private boolean hasLearned() {
    return peers != null && peers.hasLearned();
  }

  private void step() {
    if (commands.isEmpty()) {
      idle = false;
      if (!unfinished && !hasLearned()) {
        idle = !inbox.await(tick);
        if (backlog.ready() == 0) {
          inbox.linger(LINGER);
          inbox.gather(company, companyDue);
        }
      }
      inbox.takeNews(commands);
      if (peers != null) {
        peers.takeLearned(commands, inbox.readiness() == Readiness.STOPPING);
      }
    }
    inbox.takeCommands(commands);
    try {
      commit(this::work);
      commands.clear();
      if (failing) {
        probe();
      }
    } catch (RuntimeException e) {
      fail(e);
      if (peers != null) {
        Duration lease = peers.lease();
        cancelFlights(flight -> flight.isOlderThan(lease));
      }
    }
  }

  private void work(Turn turn) {
    turn.apply(commands);
    // A clock that was set back counts as time having passed.
    boolean ticks = Math.abs(turn.now - lastTick) >= tick.toMillis() || idle;
    if (ticks) {
      if (peers != null && turn.ledger.unflushed() instanceof SharedTransaction shared) {
        peers.tick(turn, shared);
      }
      turn.scheduler.tick();
      long done = turn.unfinished ? 0 : turn.now;
      turn.onCommit.add(() -> lastTick = done);
      cancelFlights(flight -> flight.push.expires() <= turn.now); // PPG 5.1.2.2.4
    }
    if (turn.maySend && reviewedThrough != null && System.nanoTime() - nextReview >= 0) {
      String through = turn.scheduler.review(reviewedThrough, REVIEWED_PER_TICK);
      nextReview = System.nanoTime() + TICK.toNanos();
      turn.onCommit.add(() -> reviewedThrough = through);
    }
    if (turn.maySend
        && (ticks || fanningOut || turn.unfinished || turn.ledger.hasUnsettledFanouts())) {
      fanningOut = turn.fanouts.work();
    }
    turn.scheduler.fill();
    turn.scheduler.recheck();
  }

  private void commit(Consumer<Turn> work) {
    long start = System.nanoTime();
    Turn turn =
        store.turn(
            tx -> {
              Turn fresh =
                  new Turn(
                      context,
                      tx,
                      backlog,
                      clock.millis(),
                      lastPushId,
                      inbox.readiness() != Readiness.STOPPING);
              work.accept(fresh);
              fresh.ledger.finish();
              return fresh;
            });
    Duration took = Duration.ofNanos(System.nanoTime() - start);
    if (peers != null) {
      expectCompany(turn.answers.size(), took);
    }
    backlog = turn.ledger.backlog;
    lastPushId = turn.lastPushId;
    unfinished = turn.unfinished;
    turn.onCommit.forEach(Runnable::run);
    List<Runnable> effects = new ArrayList<>(turn.answers);
    turn.ended.forEach(flight -> flights.remove(flight.delivery.to(), flight));
    for (Flight flight : turn.started) {
      flights.put(flight.delivery.to(), flight);
      effects.add(dispatcher.launch(flight, peers == null ? null : peers.lease()));
    }
    for (Lane lane : turn.ledger.lanes()) {
      Flight flight = flights.get(lane.recipient());
      if (flight != null) {
        flight.lane = lane;
      }
    }
    effects.addAll(turn.effects);
    if (turn.owesNotifications) {
      effects.add(onNotifications);
    }
    int size = commands.size();
    if (size > 0) {
      effects.add(() -> context.listener().committed(size, took));
    }
    dispatcher.dispatch(effects);
  }

  /**
   * Initiators that have their answers tend to ask again at once. In a cluster most of a turn's
   * cost is its round trips, so it pays to wait half a turn for them.
   */
  private void expectCompany(int answered, Duration turn) {
    company = inbox.requests() + answered;
    companyDue = System.nanoTime() + Math.min(turn.toNanos() / 2, LINGER.toNanos());
  }

  private void cancelFlights(Predicate<Flight> which) {
    List<Runnable> cancellations = new ArrayList<>();
    for (Flight flight : flights.values()) {
      if (which.test(flight) && !flight.cancelled) {
        flight.cancelled = true;
        cancellations.add(() -> flight.cancel.run());
      }
    }
    dispatcher.dispatch(cancellations);
  }

  private void probe() {
    store.update(tx -> tx.putProperty("probe", new byte[PROBE_BYTES]));
    store.update(tx -> tx.putProperty("probe", new byte[0]));
    failing = false;
    inbox.become(Readiness.READY);
    LOG.info("The store can be written again, and submissions are accepted.");
  }

  private void fail(RuntimeException cause) {
    if (!failing) {
      LOG.error(
          "Cannot write to the store ({}). Submissions are refused; what was accepted is safe."
              + " {}, and the server will go on by itself.",
          cause.getMessage(),
          peers == null ? "Make room on the disk or repair it" : "Bring the database back",
          cause instanceof StoreException ? null : cause);
    }
    failing = true;
    inbox.become(Readiness.STORE_FAILING);
    Refusal refusal = inbox.unavailable().refusal();
    commands.removeIf(command -> command.refuse(refusal));
    LockSupport.parkNanos(PAUSE_AFTER_FAILURE.toNanos());
  }

  /** Starts nothing new, and waits for the attempts under way up to the drain time-out. */
  @Override
  public void close() {
    inbox.become(Readiness.STOPPING);
    Workers.join(thread);
    dispatcher.close();
  }
}
