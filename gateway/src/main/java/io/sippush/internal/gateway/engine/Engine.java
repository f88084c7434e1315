package io.sippush.internal.gateway.engine;

import io.sippush.internal.gateway.bearer.Bearer;
import io.sippush.internal.gateway.bearer.CoreState;
import io.sippush.internal.gateway.bearer.Report;
import io.sippush.internal.gateway.life.Backoff;
import io.sippush.internal.gateway.model.GatewayListener;
import io.sippush.internal.gateway.model.GatewaySettings;
import io.sippush.internal.gateway.model.Load;
import io.sippush.internal.gateway.model.Priority;
import io.sippush.internal.gateway.model.Readiness;
import io.sippush.internal.gateway.model.Refusal;
import io.sippush.internal.gateway.share.CorePace;
import io.sippush.internal.gateway.share.ServiceOrder;
import io.sippush.internal.gateway.share.Weights;
import io.sippush.internal.gateway.share.Window;
import io.sippush.internal.gateway.store.DeliveryKey;
import io.sippush.internal.gateway.store.Store;
import io.sippush.internal.gateway.store.StoreException;
import io.sippush.internal.gateway.store.Transaction;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Works in turns. Whatever arrives during one commit shares the next: that is group commit. It has
 * no thread and never waits, so that a simulation can drive it as {@link EngineThread} does.
 */
public final class Engine {
  private static final Logger LOG = LoggerFactory.getLogger(Engine.class);

  /** How soon lanes that only the pace holds back are looked at again. */
  private static final Duration PACE_TICK = Duration.ofMillis(20);

  private static final Duration PAUSE_AFTER_FAILURE = Duration.ofMillis(200);

  /** What must fit before a store that failed takes submissions again. */
  private static final int PROBE_BYTES = 256 * 1024;

  /**
   * What an engine is made of.
   *
   * @param nanos a monotonic clock
   * @param onNotifications hears which endpoints are owed something new
   */
  public record Parts(
      Store store,
      Inbox inbox,
      Bearer bearer,
      GatewaySettings settings,
      Weights weights,
      Clock clock,
      LongSupplier nanos,
      long seed,
      GatewayListener listener,
      Consumer<Set<String>> onNotifications) {}

  private final Parts parts;
  private final Store store;
  private final Inbox inbox;
  private final Consumer<List<Runnable>> dispatcher;
  private final Coordination coordination;
  private final Flights flights;
  private final Turn.Context context;
  private final SplittableRandom claims;

  /** This turn's commands; after a failure, those that have to be applied again. */
  private final List<Command> commands = new ArrayList<>();

  private volatile Capacity capacity;
  private long lastTick;
  private boolean fanningOut;
  private boolean failing;
  private Duration rest = Duration.ZERO;

  /** The turn whose work is done, and whose commit is not known to be. */
  private @Nullable Turn committing;

  private int answered;
  private Duration lastTurn = Duration.ZERO;

  /**
   * Settles what the last run left under way.
   *
   * @param dispatcher runs the effects of turns in order, and goes on if one throws
   */
  public Engine(Parts parts, Consumer<List<Runnable>> dispatcher) {
    this.parts = parts;
    this.dispatcher = dispatcher;
    store = parts.store();
    inbox = parts.inbox();
    claims = new SplittableRandom(~parts.seed());
    capacity =
        new Capacity(
            new Backlog(parts.settings()),
            new Window(parts.weights()),
            false,
            0,
            parts.settings().maxReady(),
            parts.weights());
    coordination = Coordination.of(parts, () -> load().inFlight());
    flights = new Flights(parts.bearer(), inbox, coordination, parts.nanos().getAsLong());
    context =
        new Turn.Context(
            parts,
            coordination,
            flights,
            new Backoff(parts.settings(), parts.seed()),
            new ServiceOrder(parts.weights()),
            new ServiceOrder(parts.weights()),
            new LinkedHashMap<>());
    store.update(Transaction::recountLanes);
    do {
      commit(coordination::recover);
    } while (rest.isZero());
    rest = Duration.ZERO;
    inbox.become(Readiness.READY);
  }

  public Load load() {
    return capacity.load();
  }

  /** Whether a push of this initiator would likely have to wait for others of its own. */
  public boolean isBehind(String initiator) {
    int places = Math.min(CorePace.MOST_UNREAD, parts.settings().maxInFlight());
    return inbox.waiting(initiator) + capacity.ahead(initiator) > places / 2;
  }

  /** Refuses before any content is read, if the initiator has too much to send already. */
  public void requireRoom(String initiator, Priority priority) {
    capacity.requireRoom(initiator, priority);
  }

  /** How long the next turn can wait, unless something comes. */
  public Duration rest() {
    return coordination.hasLearned() && !failing ? Duration.ZERO : rest;
  }

  /** Whether the rest must be kept even if something comes. */
  public boolean isFailing() {
    return failing;
  }

  /** Whether lanes wait, so that an outcome should not be kept waiting. */
  boolean hasQueues() {
    return !capacity.backlog().sponsors().isEmpty() || load().ready() > 0;
  }

  /** How many requests the last turn answered. Their initiators tend to ask again at once. */
  int answered() {
    return answered;
  }

  Duration patienceForRequests() {
    return coordination.patienceForRequests(lastTurn);
  }

  boolean isDrained() {
    return load().inFlight() == 0
        && commands.isEmpty()
        && inbox.isEmpty()
        && !coordination.hasLearned();
  }

  /**
   * Takes one turn.
   *
   * @param rested whether the whole rest has passed with nothing to do
   */
  public void turn(boolean rested) {
    if (commands.isEmpty()) {
      inbox.takeNews(commands);
      coordination.takeLearned(commands, inbox.readiness() == Readiness.STOPPING);
      inbox.takeCommands(commands);
    } else {
      inbox.refuseRequests();
    }
    try {
      commit(turn -> work(turn, rested));
      commands.clear();
      if (failing) {
        probe();
      }
    } catch (RuntimeException e) {
      fail(e);
    }
  }

  private void work(Turn turn, boolean rested) {
    // A clock that was set back counts as time having passed.
    boolean ticks = rested || Math.abs(turn.now - lastTick) >= coordination.tick().toMillis();
    coordination.work(turn, ticks);
    turn.waking.continueUnparking();
    if (ticks) {
      turn.waking.tick();
      long done = turn.unfinished ? 0 : turn.now;
      turn.onCommit.add(() -> lastTick = done);
      turn.onCommit.add(() -> turn.effects.addAll(flights.cancelExpired(turn.now)));
    }
    if (turn.maySend && (ticks || fanningOut || turn.ledger.hasUnsettledFanouts())) {
      fanningOut = turn.fanouts.work();
    }
    turn.scheduler.fill();
    turn.waking.recheck();
  }

  private void commit(Consumer<Turn> work) {
    Turn turn =
        store.turn(
            tx -> {
              committing = null;
              Turn fresh = new Turn(context, moment(), tx, capacity.window().copy());
              fresh.apply(commands);
              work.accept(fresh);
              fresh.ledger.loadContents(fresh.started.keySet().stream().map(DeliveryKey::push));
              fresh.ledger.finish();
              committing = fresh;
              return fresh;
            });
    committing = null;
    Duration took = Duration.ofNanos(parts.nanos().getAsLong() - turn.began);
    lastTurn = took;
    answered = turn.answers.size();
    turn.onCommit.forEach(Runnable::run);
    List<Runnable> effects = new ArrayList<>(turn.answers);
    flights.follow(turn, effects);
    capacity = new Capacity(turn);
    rest = restAfter(turn);

    effects.addAll(turn.effects);
    Set<String> owed = turn.endpointsOwed;
    if (!owed.isEmpty()) {
      effects.add(() -> parts.onNotifications().accept(owed));
    }
    int size = commands.size();
    if (size > 0) {
      effects.add(() -> parts.listener().committed(size, took));
    }
    dispatcher.accept(effects);
  }

  private Turn.Moment moment() {
    long nanos = parts.nanos().getAsLong();
    CoreState core = parts.bearer().core();
    GatewaySettings settings = parts.settings();
    long bytes =
        settings
            .maxInFlightBytes()
            .orElseGet(
                () ->
                    Window.bytesFor(
                        Runtime.getRuntime().maxMemory() - parts.bearer().bytesOfUsers()));
    return new Turn.Moment(
        parts.clock().millis(),
        nanos,
        claims.nextInt(1, 1 << 23),
        inbox.readiness() != Readiness.STOPPING,
        new Window.Size(Math.min(settings.maxInFlight(), core.places()), bytes),
        flights.allowance(core, nanos));
  }

  private Duration restAfter(Turn turn) {
    boolean held = turn.scheduler.isHeldByPace() && !turn.moment.allowance().coreAway();
    if (turn.unfinished || (held && !turn.ended.isEmpty())) {
      return Duration.ZERO;
    }
    return held ? PACE_TICK : coordination.tick();
  }

  void cancelAttempts() {
    dispatcher.accept(flights.cancel(flight -> true));
  }

  /** Refuses what a failed turn has left, and whatever still comes. */
  void shut() {
    inbox.become(Readiness.STOPPING);
    commands.forEach(command -> command.refuse(inbox.unavailable().refusal()));
    inbox.shut();
  }

  private void probe() {
    store.update(tx -> tx.putProperty("probe", new byte[PROBE_BYTES]));
    store.update(tx -> tx.putProperty("probe", new byte[0]));
    failing = false;
    inbox.become(Readiness.READY);
    LOG.info("The store can be written again, and submissions are accepted.");
  }

  private void fail(RuntimeException cause) {
    if (!failing && cause instanceof StoreException) {
      LOG.error(
          "Cannot write to the store ({}). Submissions are refused; what was accepted is safe. {}, and the server will go on by itself.",
          cause.getMessage(),
          store.remedy());
    } else if (!failing) {
      LOG.error(
          "The engine has a fault of its own. Submissions are refused while it recurs; what was accepted is safe. Please report this.",
          cause);
    }
    failing = true;
    rest = PAUSE_AFTER_FAILURE;
    inbox.become(Readiness.STORE_FAILING);
    Refusal refusal = inbox.unavailable().refusal();
    commands.removeIf(command -> command.refuse(refusal));
    if (committing != null) {
      // Only the commit's answer may have been lost. Then attempts are on record that never left.
      committing
          .started
          .values()
          .forEach(
              flight ->
                  commands.add(
                      new Command.Outcome(flight, Report.notSent("the store did not answer"))));
      committing = null;
    }
    dispatcher.accept(flights.cancel(coordination::hasLapsed));
  }
}
