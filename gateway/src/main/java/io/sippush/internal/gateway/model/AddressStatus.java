package io.sippush.internal.gateway.model;

import java.time.Instant;
import java.util.List;
import java.util.Optional;

/**
 * Where a push stands for one of its addresses.
 *
 * @param address in the initiator's own spelling
 * @param detail one sentence: why it is waiting, or how it ended
 * @param eventTime when it reached its final state
 * @param attemptCount how many tries there were; {@code attempts} holds the latest
 * @param group the tally, if the address is a group
 */
public record AddressStatus(
    String address,
    State state,
    Optional<Evidence> evidence,
    String detail,
    Optional<Instant> eventTime,
    int attemptCount,
    List<Attempt> attempts,
    Optional<Reply> reply,
    Optional<Tally> group) {

  /**
   * How far a push to a group has come. Members that are neither pending nor delivered missed it.
   */
  public record Tally(int members, int pending, int delivered) {}
}
