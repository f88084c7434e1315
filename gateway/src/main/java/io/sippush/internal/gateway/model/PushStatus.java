package io.sippush.internal.gateway.model;

import io.sippush.featuretags.PushResource;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;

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

  /** Pending while any address is; then delivered if all are, else the first other state. */
  public State state() {
    List<State> states = addresses.stream().map(AddressStatus::state).toList();
    return states.contains(State.PENDING)
        ? State.PENDING
        : states.stream().filter(s -> s != State.DELIVERED).findFirst().orElse(State.DELIVERED);
  }
}
