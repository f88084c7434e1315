package io.sippush.internal.gateway.model;

import io.sippush.featuretags.PushResource;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Where a push stands.
 *
 * @param pushId the initiator's own push-id or idempotency key
 * @param size of the content in bytes, or -1 if a link came without one
 */
public record PushStatus(
    String id,
    String initiator,
    Optional<String> pushId,
    PushResource resource,
    String contentType,
    long size,
    Priority priority,
    DeliveryMethod method,
    Instant received,
    Instant expires,
    Map<String, String> context,
    List<AddressStatus> addresses) {

  /**
   * Pending while any address is; then delivered if all are, else the least certain other state.
   */
  public State state() {
    List<State> states = addresses.stream().map(AddressStatus::state).toList();
    // The other states deny arrival, so they must not hide an address where it may have arrived.
    return Stream.concat(
            Stream.of(State.PENDING, State.TIMEOUT, State.EXPIRED).filter(states::contains),
            states.stream().filter(state -> state != State.DELIVERED))
        .findFirst()
        .orElse(State.DELIVERED);
  }
}
