package io.sippush.internal.gateway.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.internal.gateway.access.Initiators;
import io.sippush.internal.gateway.engine.Engine;
import io.sippush.internal.gateway.engine.Inbox;
import io.sippush.internal.gateway.engine.Purge;
import io.sippush.internal.gateway.engine.Statuses;
import io.sippush.internal.gateway.model.GatewayListener;
import io.sippush.internal.gateway.model.GatewaySettings;
import io.sippush.internal.gateway.model.PushRef;
import io.sippush.internal.gateway.store.DirectoryQueries;
import io.sippush.internal.gateway.store.JournalEntry;
import io.sippush.internal.gateway.store.Notification;
import io.sippush.internal.gateway.store.PushRow;
import io.sippush.internal.gateway.store.Queries;
import io.sippush.internal.gateway.store.Store;
import io.sippush.internal.gateway.store.StoreException;
import io.sippush.internal.gateway.store.Totals;
import io.sippush.internal.gateway.store.Transaction;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.function.Function;

/**
 * One seeded history of the real engine and store, on one thread and a virtual clock: 35 seconds of
 * load and faults, and then quiet until every push has ended and been purged.
 */
public final class Simulation {
  private static final long STEP = 250;
  private static final long BUSY_TIME = 35_000;
  private static final Duration LIFETIME = Duration.ofMinutes(2);

  /**
   * How long after a fault pushes may still be late: a pause after nothing was sent, and the pace.
   */
  private static final long RECOVERY = 8000;

  /** Where the engine keeps its data. */
  public interface Database {
    Store open();

    /** Lets go of what a process held that has died. */
    default void afterCrash() {}
  }

  /** What befalls the next commit of a turn. */
  private enum Commit {
    SUCCEEDS,
    FAILS,
    LOSES_ITS_ANSWER
  }

  private final VirtualTime time = new VirtualTime();
  private final Initiators initiators = new Initiators();
  private final SplittableRandom random;
  private final Database database;
  private final GatewaySettings settings;
  private final Promises promises;
  private final SimulatedNetwork network;
  private final SimulatedLoad load;
  private Store store;
  private Inbox inbox;
  private Engine engine;
  private Clock clock;
  private Commit commit = Commit.SUCCEEDS;
  private long troubledUntil;
  private long faultEndsAt;

  private Simulation(long seed, Database database) {
    this.database = database;
    random = new SplittableRandom(seed);
    GatewaySettings.Builder builder =
        GatewaySettings.builder()
            .maxInFlight(64)
            .maxAttempts(2 + random.nextInt(3))
            .absentRetry(Duration.ofSeconds(40))
            .defaultLifetime(LIFETIME)
            .retention(Duration.ofHours(1));
    settings = (random.nextBoolean() ? builder.maxReady(60) : builder).build();
    initiators.replace(SimulatedLoad.INITIATORS);
    promises = new Promises(time, settings.maxInFlight());
    network = new SimulatedNetwork(time, random.split(), promises);
    load = new SimulatedLoad(time, random, promises, network, settings);
  }

  /** Throws if a promise is broken. Returns what finished, when and how. */
  public static List<JournalEntry> run(long seed, Database database) {
    Simulation simulation = new Simulation(seed, database);
    try {
      simulation.run();
      return simulation.promises.journal;
    } catch (AssertionError | RuntimeException e) {
      throw new AssertionError(
          "At "
              + simulation.time.now
              + " ms. Replay with -Dsimulation.first="
              + seed
              + " -Dsimulation.seeds=1: "
              + e.getMessage(),
          e);
    } finally {
      simulation.store.close();
    }
  }

  private void run() {
    start();
    new TreeMap<>(SimulatedLoad.GROUPS)
        .forEach(
            (name, members) ->
                store.update(
                    tx -> {
                      long roster = tx.directory().newRoster();
                      tx.directory()
                          .putEntry(
                              name,
                              new DirectoryQueries.Group(
                                  roster, tx.directory().addMembers(roster, members)));
                    }));
    int calm = 15 + random.nextInt(100);
    while (time.now < BUSY_TIME) {
      if (random.nextInt(calm) == 0) {
        fault();
      }
      load.act();
      step(STEP);
    }
    while (time.now < BUSY_TIME + LIFETIME.toMillis() + 80_000
        && (engine.load().pending() > 0 || time.now < faultEndsAt + STEP)) {
      step(5000);
    }
    checkTheEnd();
  }

  private void start() {
    store = database.open();
    inbox = new Inbox(initiators);
    clock = time.newClock();
    network.listen(inbox::hear);
    load.aimAt(inbox, clock);
    engine =
        new Engine(
            new Engine.Parts(
                withFaults(store),
                inbox,
                network,
                settings,
                initiators,
                clock,
                time::nanos,
                random.nextLong(),
                new GatewayListener() {},
                owed -> {}),
            effects -> effects.forEach(Runnable::run));
  }

  private Store withFaults(Store real) {
    return (Store)
        Proxy.newProxyInstance(
            getClass().getClassLoader(),
            real.getClass().getInterfaces(),
            (proxy, method, arguments) -> {
              if (method.getName().equals("turn")) {
                return turn(real, (Function<?, ?>) arguments[0]);
              }
              try {
                return method.invoke(real, arguments);
              } catch (InvocationTargetException e) {
                throw e.getCause();
              }
            });
  }

  @SuppressWarnings("unchecked")
  private Object turn(Store real, Function<?, ?> work) {
    Object result =
        real.turn(
            tx -> {
              Object done = ((Function<Transaction, ?>) work).apply(tx);
              if (commit == Commit.FAILS) {
                throw new StoreException("the simulated disk is full", null);
              }
              return done;
            });
    if (commit == Commit.LOSES_ITS_ANSWER) {
      throw new StoreException("the simulated answer is lost", null);
    }
    return result;
  }

  private void step(long millis) {
    time.advance(millis);
    int turns = 0;
    do {
      engine.turn(turns == 0);
      assertThat(++turns).as("turns without a rest").isLessThan(200);
    } while (engine.rest().isZero());
    assertThat(engine.isFailing() && commit == Commit.SUCCEEDS)
        .as("the engine fails by itself")
        .isFalse();
    long last =
        promises.journal.isEmpty()
            ? 0
            : promises.journal.get(promises.journal.size() - 1).sequence();
    store.read(queries -> queries.journal(last, 100_000)).forEach(promises::journalled);
    promises.checkPromptness(time.now < troubledUntil || millis > STEP, network.away);
    promises.checkQuota(SimulatedLoad.LIMITED);
  }

  private void fault() {
    long lasts = 500 + random.nextInt(15_000);
    if (time.now < faultEndsAt) {
      return;
    }
    faultEndsAt = time.now + lasts;
    int kind = random.nextInt(7);
    switch (kind) {
      case 0, 1, 2 -> {
        network.become(
            SimulatedNetwork.Trouble.values()[kind + 1], random.nextInt(kind == 0 ? 10_000 : 3000));
        time.after(lasts, () -> network.become(SimulatedNetwork.Trouble.NONE, 0));
      }
      case 3, 4 -> {
        commit = kind == 3 ? Commit.FAILS : Commit.LOSES_ITS_ANSWER;
        faultEndsAt = time.now + lasts / 10 + STEP;
        boolean dies = random.nextInt(4) == 0;
        time.after(
            faultEndsAt - time.now,
            () -> {
              commit = Commit.SUCCEEDS;
              if (dies) {
                crash();
              }
            });
      }
      case 5 -> {
        faultEndsAt = time.now;
        crash();
      }
      default -> {
        time.systemClockError = Duration.ofDays(random.nextBoolean() ? 8 : -8).toMillis();
        time.after(lasts, () -> time.systemClockError = 0);
        return; // It must make nothing late.
      }
    }
    troubledUntil = Math.max(troubledUntil, faultEndsAt + RECOVERY);
  }

  private void crash() {
    store.close();
    database.afterCrash();
    try (Store left = database.open()) {
      left.update(
          tx ->
              tx.abandoned(1000)
                  .forEach(
                      attempt ->
                          promises.crashedDuring(
                              Statuses.push(tx, attempt.key().push()).orElseThrow().publicId(),
                              attempt.to())));
    }
    load.answers.removeIf(answer -> !answer.isDone());
    promises.restarted();
    start();
  }

  private void checkTheEnd() {
    load.answers.forEach(answer -> assertThat(answer).isCompleted());
    assertThat(store.read(Queries::totals)).isEqualTo(new Totals(Map.of(), List.of()));
    assertThat(engine.load().inFlight()).isZero();
    List<Notification> owed =
        store.read(
            queries ->
                queries.endpoints("", 9).stream()
                    .flatMap(
                        endpoint ->
                            queries.dueNotifications(endpoint, Long.MAX_VALUE, 100_000).stream())
                    .toList());
    for (Promises.Acknowledged push : promises.acknowledged) {
      promises.checkOutcome(
          push,
          store.read(
              queries -> Statuses.query(queries, null, new PushRef.Id(push.id()), List.of())));
      long number = PushRow.idIn(push.id()).orElseThrow();
      assertThat(owed.stream().filter(notification -> notification.key().push() == number).count())
          .as("the notifications of %s", push.id())
          .isEqualTo(
              push.submission().options().notifyTo() == null
                  ? 0
                  : push.submission().addresses().size());
    }

    store.update(tx -> tx.deleteNotifications(owed.stream().map(Notification::key).toList()));
    time.advance(Duration.ofHours(2).toMillis());
    Purge purge = new Purge(store, settings);
    for (boolean more = true; more; ) {
      more = purge.step(clock.millis());
    }
    List<Long> ids = promises.journal.stream().map(entry -> entry.key().push()).distinct().toList();
    assertThat(store.<Map<Long, PushRow>>read(queries -> queries.pushes(ids)))
        .as("pushes after their retention")
        .isEmpty();
    assertThat(store.<List<JournalEntry>>read(queries -> queries.journal(0, 100_000)))
        .as("charging records within theirs")
        .isEqualTo(promises.journal);
  }
}
