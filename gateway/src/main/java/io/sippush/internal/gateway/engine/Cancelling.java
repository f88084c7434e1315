package io.sippush.internal.gateway.engine;

import io.sippush.featuretags.PushResource;
import io.sippush.internal.gateway.life.DeliveryEvent;
import io.sippush.internal.gateway.life.DeliveryLife;
import io.sippush.internal.gateway.model.Address;
import io.sippush.internal.gateway.model.Cancellation;
import io.sippush.internal.gateway.model.Cancellation.Result;
import io.sippush.internal.gateway.model.Options;
import io.sippush.internal.gateway.model.PushRef;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.model.State;
import io.sippush.internal.gateway.store.Delivery;
import io.sippush.internal.gateway.store.DeliveryKey;
import io.sippush.internal.gateway.store.DirectoryQueries;
import io.sippush.internal.gateway.store.Phase;
import io.sippush.internal.gateway.store.PushRow;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Cancels, replaces and collapses, each only where the push cannot have arrived (PPG 5.4). */
final class Cancelling {

  private final Turn turn;
  private boolean undecided;

  Cancelling(Turn turn) {
    this.turn = turn;
  }

  /** Cancels for the given addresses, or for all if none is given. */
  CancelResults cancel(@Nullable String initiator, PushRef ref, List<Address> only) {
    undecided = false;
    List<Cancellation> results = cancel(Statuses.find(turn.ledger.store(), initiator, ref), only);
    return new CancelResults(results, undecided);
  }

  private List<Cancellation> cancel(PushRow push, List<Address> only) {
    Map<String, Delivery> byAddress = new LinkedHashMap<>();
    addresses(push).forEach(delivery -> byAddress.put(delivery.address(), delivery));
    if (only.isEmpty()) {
      return byAddress.values().stream()
          .map(delivery -> attempt(delivery, delivery.spelling()))
          .toList();
    }
    return only.stream()
        .map(
            address -> {
              Delivery delivery = byAddress.get(address.canonical());
              return delivery == null
                  ? new Cancellation(
                      address.spelling(), Result.ADDRESS_NOT_FOUND, "The push has no such address.")
                  : attempt(delivery, address.spelling());
            })
        .toList();
  }

  private Cancellation attempt(Delivery asked, String spelling) {
    Delivery delivery = cancel(asked, DeliveryLife.CANCELLED_ON_REQUEST);
    if (delivery.state() == State.CANCELLED) {
      return new Cancellation(spelling, Result.CANCELLED, delivery.detail());
    }
    String why =
        switch (delivery.phase()) {
          case FINISHED -> "It has ended as " + delivery.state().token() + ".";
          case SENDING -> "An attempt is under way.";
          case GROUP -> "Some members may have it already. It is withdrawn from the others.";
          case NEW, QUEUED, PARKED, SCHEDULED -> "An earlier attempt may have arrived.";
        };
    return new Cancellation(spelling, Result.NOT_ASSURED, why);
  }

  /**
   * Cancels where that is assured. Elsewhere it stops what can be stopped, which may yet come to
   * the same.
   */
  Delivery cancel(Delivery delivery, String detail) {
    if (turn.ledger.latest(delivery).phase() == Phase.GROUP) {
      turn.fanouts.stop(delivery.key());
      if (!isAssured(delivery)) {
        Stream.concat(turn.flights.all().stream(), turn.started.values().stream())
            .filter(
                flight ->
                    flight.delivery.key().parent().equals(delivery.key())
                        && !flight.delivery.mayHaveArrived())
            .forEach(flight -> stopAttempt(flight.delivery.key()));
        return delivery;
      }
    }
    Delivery after = turn.transitions.apply(delivery, new DeliveryEvent.Cancelled(detail));
    if (after.withdrawn() && !after.mayHaveArrived()) {
      undecided = true;
      stopAttempt(after.key());
    }
    return after;
  }

  /** Asks the bearer to stop an attempt, if it is this node's. */
  void stopAttempt(DeliveryKey key) {
    turn.flight(key)
        .ifPresent(
            flight -> {
              undecided = true;
              if (!flight.withdrawn) {
                turn.onCommit.add(() -> flight.withdrawn = true);
                turn.effects.add(flight::withdraw);
              }
            });
  }

  /** The addresses of a push that can be cancelled for certain, by canonical address. */
  Map<String, Delivery> assured(PushRow push) {
    return addresses(push).stream()
        .filter(this::isAssured)
        .collect(Collectors.toMap(Delivery::address, delivery -> delivery));
  }

  private List<Delivery> addresses(PushRow push) {
    return turn.ledger.own(Statuses.addresses(turn.ledger.store(), push));
  }

  private boolean isAssured(Delivery delivery) {
    return delivery.phase() == Phase.GROUP
        ? turn.ledger.fanout(delivery.key()).exposed == 0
        : delivery.isAssuredlyCancellable();
  }

  /** Neither a name nor a resource id holds a space, so different triples give different keys. */
  static @Nullable String collapseKey(String initiator, PushResource resource, Options options) {
    return options.collapseKey() == null
        ? null
        : initiator + " " + resource + " " + options.collapseKey();
  }

  boolean wouldCollapse(Recipient recipient, @Nullable String collapse) {
    return rivals(recipient, collapse).stream().anyMatch(Delivery::isAssuredlyCancellable);
  }

  /** Cancels what a new delivery supersedes. True if a later push has superseded it in turn. */
  boolean collapse(Delivery fresh, PushRow push) {
    boolean superseded = false;
    for (Delivery rival : rivals(fresh.to(), fresh.collapse())) {
      superseded |= rival.key().push() > push.id();
      if (rival.key().push() < push.id() && rival.isAssuredlyCancellable()) {
        cancel(rival, "Collapsed into " + push.publicId() + ".");
      }
    }
    return superseded;
  }

  /**
   * The earlier pushes to a group that one with this key supersedes, before their members have
   * deliveries.
   */
  List<Delivery> rivals(String initiator, DirectoryQueries.Group group, @Nullable String collapse) {
    return collapse == null
        ? List.of()
        : turn.ledger.own(
            turn.ledger.store().collapsibleGroups(initiator, group.roster(), collapse));
  }

  /** Members who have been sent the earlier push keep it; the others are spared it. */
  void collapseGroup(Delivery earlier, PushRow push) {
    if (isAssured(earlier)) {
      cancel(earlier, "Collapsed into " + push.publicId() + ".");
    } else {
      turn.fanouts.stop(earlier.key());
    }
  }

  private List<Delivery> rivals(Recipient recipient, @Nullable String collapse) {
    return collapse == null || turn.ledger.lane(recipient).isEmpty()
        ? List.of()
        : turn.ledger.store().collapsible(recipient, collapse);
  }
}
