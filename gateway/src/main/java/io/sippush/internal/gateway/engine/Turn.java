package io.sippush.internal.gateway.engine;

import io.sippush.internal.gateway.bearer.Report;
import io.sippush.internal.gateway.life.Backoff;
import io.sippush.internal.gateway.model.GatewaySettings;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.share.CorePace;
import io.sippush.internal.gateway.share.ServiceOrder;
import io.sippush.internal.gateway.share.Weights;
import io.sippush.internal.gateway.share.Window;
import io.sippush.internal.gateway.store.Delivery;
import io.sippush.internal.gateway.store.DeliveryKey;
import io.sippush.internal.gateway.store.Transaction;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** One transaction of the engine, and what is to happen if it commits. */
final class Turn {
  /** The most rows that one kind of background work takes in a turn, so that turns stay short. */
  static final int BATCH = 256;

  /**
   * What outlives a turn.
   *
   * @param sending whose lanes go next
   * @param expanding whose group is expanded next
   * @param unparking the recipients whose parked pushes are still to be looked at, each from where
   *     the last turn stopped
   */
  record Context(
      Engine.Parts parts,
      Coordination coordination,
      Flights flights,
      Backoff backoff,
      ServiceOrder sending,
      ServiceOrder expanding,
      Map<Recipient, Delivery> unparking) {}

  /**
   * What holds for one turn.
   *
   * @param began in monotonic nanoseconds, and before any lease that the turn sets
   * @param claim marks the attempts that it begins
   * @param maySend false while draining
   */
  record Moment(
      long now,
      long began,
      int claim,
      boolean maySend,
      Window.Size capacity,
      CorePace.Allowance allowance) {}

  final Context context;
  final Moment moment;
  final long now;
  final long began;
  final boolean maySend;
  final GatewaySettings settings;
  final Flights flights;
  final Window window;
  final Users users;
  final Ledger ledger;

  final Transitions transitions = new Transitions(this);
  final Lanes lanes = new Lanes(this);
  final Scheduler scheduler = new Scheduler(this);
  final Waking waking = new Waking(this);
  final Settlement settlement = new Settlement(this);
  final Admission admission = new Admission(this);
  final Cancelling cancelling = new Cancelling(this);
  final Fanouts fanouts = new Fanouts(this);
  final Consent consent = new Consent(this);

  final Map<DeliveryKey, Flight> started = new LinkedHashMap<>();
  final Map<Flight, Report> ended = new LinkedHashMap<>();

  /**
   * Run after the commit, on the dispatching thread and before all else there, since initiators
   * wait.
   */
  final List<Runnable> answers = new ArrayList<>();

  /** Run after the commit, on the dispatching thread. */
  final List<Runnable> effects = new ArrayList<>();

  /** Run after the commit, on the engine's thread. */
  final List<Runnable> onCommit = new ArrayList<>();

  /** The endpoints that it has added notifications for. */
  final Set<String> endpointsOwed = new HashSet<>();

  /** Whether work was left for the next turn, which should then not wait. */
  boolean unfinished;

  Turn(Context context, Moment moment, Transaction tx, Window window) {
    this.context = context;
    this.moment = moment;
    this.window = window;
    now = moment.now();
    began = moment.began();
    maySend = moment.maySend();
    settings = context.parts().settings();
    flights = context.flights();
    users = context.coordination().users(tx);
    ledger = new Ledger(tx, users, new Backlog(settings));
  }

  Weights weights() {
    return context.parts().weights();
  }

  /** Applies the commands, after reading in one batch what most of them will ask for. */
  void apply(List<Command> commands) {
    List<Screened> submissions = new ArrayList<>();
    List<Delivery> reported = new ArrayList<>();
    for (Command command : commands) {
      if (command instanceof Command.First) {
        command.apply(this);
      } else if (command instanceof Command.Outcome outcome) {
        reported.add(outcome.flight().delivery);
      } else if (command instanceof Command.Request<?> request && request.submission() != null) {
        submissions.add(request.submission());
      }
    }
    Transaction.Opening opening = ledger.open(submissions, reported, now);
    admission.prepare(opening.named(), opening.ids());
    settlement.prepare(opening.attempts());
    for (Command command : commands) {
      if (!(command instanceof Command.First)) {
        command.apply(this);
      }
    }
  }

  /** This node's attempt for a delivery, unless the turn has ended it. */
  Optional<Flight> flight(DeliveryKey key) {
    return Optional.ofNullable(started.getOrDefault(key, flights.get(key)))
        .filter(flight -> !ended.containsKey(flight));
  }

  /** Notes that more may follow a full batch. */
  <T> List<T> batch(List<T> rows) {
    unfinished |= rows.size() == BATCH;
    return rows;
  }
}
