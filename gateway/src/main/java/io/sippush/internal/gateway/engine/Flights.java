package io.sippush.internal.gateway.engine;

import io.sippush.internal.gateway.bearer.Bearer;
import io.sippush.internal.gateway.bearer.CoreState;
import io.sippush.internal.gateway.bearer.Report;
import io.sippush.internal.gateway.model.Content;
import io.sippush.internal.gateway.model.State;
import io.sippush.internal.gateway.share.CorePace;
import io.sippush.internal.gateway.store.DeliveryKey;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** This node's attempts under way: it hands them to the bearer, and their reports to the engine. */
final class Flights {
  private static final Logger LOG = LoggerFactory.getLogger(Flights.class);

  private final Map<DeliveryKey, Flight> byKey = new HashMap<>();
  private final Bearer bearer;
  private final Inbox inbox;
  private final Coordination coordination;
  private final CorePace pace;
  private long firstDeadline = Long.MAX_VALUE;
  private volatile boolean coreHasRead;

  Flights(Bearer bearer, Inbox inbox, Coordination coordination, long nanos) {
    this.bearer = bearer;
    this.inbox = inbox;
    this.coordination = coordination;
    pace = new CorePace(nanos);
  }

  CorePace.Allowance allowance(CoreState core, long nanos) {
    if (coreHasRead) {
      coreHasRead = false;
      pace.coreHasRead();
    }
    return pace.allowance(core, nanos);
  }

  int unreadByCore() {
    return pace.unread();
  }

  @Nullable Flight get(DeliveryKey key) {
    return byKey.get(key);
  }

  Collection<Flight> all() {
    return byKey.values();
  }

  /** Takes over what a turn has committed, and adds the effects that send it. */
  void follow(Turn turn, List<Runnable> effects) {
    turn.ended.forEach(
        (flight, report) -> {
          byKey.remove(flight.delivery.key(), flight);
          pace.end(flight.number, report, turn.began);
        });
    for (Flight flight : turn.started.values()) {
      byKey.put(flight.delivery.key(), flight);
      flight.number = pace.begin(flight.throughCore);
      firstDeadline = Math.min(firstDeadline, flight.push.expires());
      Content content = turn.ledger.content(flight.push.id());
      effects.add(
          () ->
              send(flight, content)
                  .whenComplete(
                      (report, failure) ->
                          inbox.tell(
                              new Command.Outcome(
                                  flight, failure == null ? report : brokenOff(flight, failure)))));
    }
    if (pace.beginsAsking(turn.began)) {
      effects.add(
          () ->
              bearer
                  .awaitCore()
                  .whenComplete(
                      (done, failure) -> {
                        coreHasRead = true;
                        inbox.nudge();
                      }));
    }
  }

  private CompletableFuture<Report> send(Flight flight, @Nullable Content content) {
    if (coordination.hasLapsed(flight)) {
      return CompletableFuture.completedFuture(Report.notSent("its node was paused"));
    } else if (content == null) {
      return CompletableFuture.completedFuture(
          new Report(
              new Report.Rejected(State.UNDELIVERABLE),
              "its stored content is damaged",
              false,
              List.of()));
    }
    try {
      Bearer.Sending sending = bearer.send(flight.parcel(content));
      flight.sending = sending;
      return sending.report();
    } catch (RuntimeException e) {
      return CompletableFuture.failedFuture(e);
    }
  }

  private static Report brokenOff(Flight flight, Throwable failure) {
    LOG.warn(
        "The attempt for push {} broke down, and counts as failed",
        flight.push.publicId(),
        failure);
    return Report.brokenOff("an internal error");
  }

  /** The effects that break off the attempts whose deadline has passed (PPG 5.1.2.2.4). */
  List<Runnable> cancelExpired(long now) {
    if (now < firstDeadline) {
      return List.of();
    }
    firstDeadline =
        byKey.values().stream()
            .mapToLong(flight -> flight.push.expires())
            .filter(deadline -> deadline > now)
            .min()
            .orElse(Long.MAX_VALUE);
    return cancel(flight -> flight.push.expires() <= now);
  }

  List<Runnable> cancel(Predicate<Flight> which) {
    List<Runnable> effects = new ArrayList<>();
    for (Flight flight : byKey.values()) {
      if (!flight.cancelled && which.test(flight)) {
        flight.cancelled = true;
        effects.add(flight::cancel);
      }
    }
    return effects;
  }
}
