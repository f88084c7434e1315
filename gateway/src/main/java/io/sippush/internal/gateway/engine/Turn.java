package io.sippush.internal.gateway.engine;

import io.sippush.internal.gateway.bearer.Bearer;
import io.sippush.internal.gateway.model.Address;
import io.sippush.internal.gateway.model.GatewayListener;
import io.sippush.internal.gateway.model.GatewaySettings;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.store.PushRow;
import io.sippush.internal.gateway.store.SharedTransaction;
import io.sippush.internal.gateway.store.Transaction;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/** One transaction of the engine, and what is to happen if it commits. */
final class Turn {
  /** What outlives a turn. */
  record Context(
      GatewaySettings settings,
      Bearer bearer,
      Backoff backoff,
      GatewayListener listener,
      Map<Recipient, Flight> flights) {}

  final long now;

  /** By {@link System#nanoTime}, and before any lease that the turn sets. */
  final long began = System.nanoTime();

  final GatewaySettings settings;
  final Users users;
  final Backoff backoff;
  final GatewayListener listener;
  final Ledger ledger;

  /** False while draining. */
  final boolean maySend;

  final Scheduler scheduler = new Scheduler(this);
  final Settlement settlement = new Settlement(this);
  final Admission admission = new Admission(this);
  final Cancelling cancelling = new Cancelling(this);
  final Fanouts fanouts = new Fanouts(this);
  final Consent consent = new Consent(this);

  final List<Flight> started = new ArrayList<>();
  final Set<Flight> ended = new HashSet<>();

  /**
   * Run after the commit, on the dispatching thread and before all else there, since initiators
   * wait.
   */
  final List<Runnable> answers = new ArrayList<>();

  /** Run after the commit, on the dispatching thread. */
  final List<Runnable> effects = new ArrayList<>();

  /** Whether work was left for the next turn, which should then not wait. */
  boolean unfinished;

  boolean owesNotifications;
  long lastPushId;

  /** Run after the commit, on the engine's thread. */
  final List<Runnable> onCommit = new ArrayList<>();

  private final Map<Recipient, Flight> flights;

  Turn(
      Context context,
      Transaction tx,
      Backlog backlog,
      long now,
      long lastPushId,
      boolean maySend) {
    this.now = now;
    this.lastPushId = lastPushId;
    this.maySend = maySend;
    settings = context.settings();
    users = new Users(context.bearer(), tx);
    backoff = context.backoff();
    listener = context.listener();
    flights = context.flights();
    ledger = new Ledger(tx, flights, backlog, users);
  }

  /** Applies the commands, after reading in a few batches what most of them will ask for. */
  void apply(List<Command> commands) {
    List<Screened> submissions = new ArrayList<>();
    List<Flight> reported = new ArrayList<>();
    for (Command command : commands) {
      if (command instanceof Command.First) {
        command.apply(this);
      } else if (command instanceof Command.Outcome outcome) {
        reported.add(outcome.flight());
      } else if (command instanceof Command.Request<?> request && request.submission() != null) {
        submissions.add(request.submission());
      }
    }
    prepare(submissions, reported);
    for (Command command : commands) {
      if (!(command instanceof Command.First)) {
        command.apply(this);
      }
    }
  }

  private void prepare(List<Screened> submissions, List<Flight> reported) {
    List<PushRow.Name> names = new ArrayList<>();
    List<Recipient> recipients = new ArrayList<>();
    for (Screened screened : submissions) {
      PushRow.Name name = screened.name();
      if (name != null) {
        names.add(name);
      }
      for (Address address : screened.submission().addresses()) {
        if (address instanceof Address.Direct direct) {
          recipients.add(direct.recipient());
        }
      }
    }
    if (ledger.isShared()) {
      reported.forEach(flight -> recipients.add(flight.delivery.to()));
      SharedTransaction.Opening opening =
          ledger.open(
              recipients,
              names,
              submissions.size(),
              reported.stream().map(flight -> flight.delivery.key).toList());
      admission.prepare(opening.named(), opening.ids());
      settlement.prepare(opening.attempts());
    } else {
      ledger.loadLanes(recipients);
      admission.prepare(ledger.unflushed().named(names), List.of());
    }
  }

  /** The attempts that were under way when the turn began, and those that it has started. */
  Stream<Flight> flights() {
    return Stream.concat(flights.values().stream(), started.stream());
  }

  Stream<Flight> flightsTo(Recipient recipient) {
    return Stream.concat(
        Stream.ofNullable(flights.get(recipient)),
        started.stream().filter(flight -> flight.delivery.to().equals(recipient)));
  }
}
