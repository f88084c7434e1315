package io.sippush.internal.gateway.engine;

import static java.util.Objects.requireNonNull;

import io.sippush.featuretags.PushResource;
import io.sippush.internal.gateway.model.Address;
import io.sippush.internal.gateway.model.Cancellation;
import io.sippush.internal.gateway.model.Cancellation.Result;
import io.sippush.internal.gateway.model.Options;
import io.sippush.internal.gateway.model.PushRef;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.model.State;
import io.sippush.internal.gateway.store.Delivery;
import io.sippush.internal.gateway.store.DeliveryKey;
import io.sippush.internal.gateway.store.Lane;
import io.sippush.internal.gateway.store.Phase;
import io.sippush.internal.gateway.store.PushRow;
import java.time.Duration;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Cancels, replaces and collapses, each only where the push cannot have arrived (PPG 5.4). */
final class Cancelling {
  static final String BY_INITIATOR = "Cancelled on request.";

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
    addresses(push).forEach(delivery -> byAddress.put(delivery.address, delivery));
    if (only.isEmpty()) {
      return byAddress.values().stream()
          .map(delivery -> attempt(delivery, push, delivery.spelling))
          .toList();
    }
    return only.stream()
        .map(
            address -> {
              Delivery delivery = byAddress.get(address.canonical());
              return delivery == null
                  ? new Cancellation(
                      address.spelling(), Result.ADDRESS_NOT_FOUND, "The push has no such address.")
                  : attempt(delivery, push, address.spelling());
            })
        .toList();
  }

  private Cancellation attempt(Delivery delivery, PushRow push, String spelling) {
    if (isAssured(delivery)) {
      cancel(delivery, push, BY_INITIATOR);
    }
    if (delivery.state == State.CANCELLED) {
      return new Cancellation(spelling, Result.CANCELLED, delivery.detail);
    }
    String why =
        switch (delivery.phase) {
          case FINISHED -> "It has ended as " + delivery.state.token() + ".";
          case SENDING -> {
            withdraw(delivery);
            yield "An attempt is under way.";
          }
          case GROUP -> {
            turn.fanouts.stop(delivery.key);
            turn.flights()
                .filter(
                    flight ->
                        flight.delivery.key.parent().equals(delivery.key)
                            && !turn.ended.contains(flight)
                            && !flight.delivery.mayHaveArrived)
                .forEach(this::withdraw);
            yield "Some members may have it already. It is withdrawn from the others.";
          }
          case QUEUED, PARKED, SCHEDULED -> "An earlier attempt may have arrived.";
        };
    return new Cancellation(spelling, Result.NOT_ASSURED, why);
  }

  /** Asks an attempt to stop. It is cancelled when it ends, unless it may have arrived by then. */
  private void withdraw(Delivery sending) {
    if (sending.mayHaveArrived) {
      return;
    }
    undecided = true;
    List<Flight> ours =
        turn.flightsTo(sending.to())
            .filter(flight -> flight.delivery.key.equals(sending.key) && flight.holds(sending))
            .toList();
    ours.forEach(this::withdraw);
    if (ours.isEmpty() && !sending.isWithdrawn()) {
      sending.setWithdrawn(true);
      turn.ledger.update(sending);
    }
  }

  private void withdraw(Flight flight) {
    undecided = true;
    if (!flight.withdrawn) {
      turn.onCommit.add(() -> flight.withdrawn = true);
      turn.effects.add(() -> flight.withdraw.run());
    }
  }

  /**
   * In a cluster, stops those of our longer attempts that another node has been asked to cancel.
   */
  void obeyOtherNodes(Duration longerThan) {
    Map<DeliveryKey, Flight> slow = new HashMap<>();
    turn.flights()
        .filter(
            flight -> !flight.withdrawn && flight.delivery.due <= turn.now - longerThan.toMillis())
        .forEach(flight -> slow.put(flight.delivery.key, flight));
    if (!slow.isEmpty()) {
      turn.ledger.store().deliveries(List.copyOf(slow.keySet())).values().stream()
          .filter(Delivery::isWithdrawn)
          .forEach(stored -> withdraw(requireNonNull(slow.get(stored.key))));
    }
  }

  /** The addresses of a push that can be cancelled for certain, by canonical address. */
  Map<String, Delivery> assured(PushRow push) {
    return addresses(push).stream()
        .filter(this::isAssured)
        .collect(Collectors.toMap(delivery -> delivery.address, delivery -> delivery));
  }

  private List<Delivery> addresses(PushRow push) {
    return turn.ledger.own(Statuses.addresses(turn.ledger.store(), push));
  }

  private boolean isAssured(Delivery delivery) {
    return delivery.phase == Phase.GROUP
        ? turn.ledger.fanout(delivery.key).exposed == 0
        : delivery.isAssuredlyCancellable();
  }

  void cancel(Delivery assured, PushRow push, String detail) {
    if (assured.phase == Phase.GROUP) {
      turn.fanouts.stop(assured.key);
    }
    turn.settlement.finish(assured, push, State.CANCELLED, detail);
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
    for (Delivery rival : rivals(fresh.to(), fresh.collapse)) {
      superseded |= rival.key.push() > push.id();
      if (rival.key.push() < push.id() && rival.isAssuredlyCancellable()) {
        cancel(
            rival, turn.ledger.push(rival.key.push()), "Collapsed into " + push.publicId() + ".");
      }
    }
    return superseded;
  }

  private List<Delivery> rivals(Recipient recipient, @Nullable String collapse) {
    return collapse == null || turn.ledger.lane(recipient).equals(Lane.idle(recipient))
        ? List.of()
        : turn.ledger.store().collapsible(recipient, collapse);
  }
}
