package io.sippush.internal.gateway.store;

import io.sippush.internal.gateway.model.ChargingRecord;
import io.sippush.internal.gateway.model.Evidence;
import io.sippush.internal.gateway.model.State;
import java.time.Instant;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Says that a delivery finished. The journal is in order of time, so it serves both as the charging
 * records and as the list of what to purge.
 *
 * @param sequence 0 until it is stored
 * @param charge null where the entry only asks the purge to look at the push
 */
public record JournalEntry(long sequence, long at, DeliveryKey key, @Nullable Charge charge) {
  /** What a charging record needs once the push is gone. */
  public record Charge(
      String id,
      String initiator,
      String address,
      String recipient,
      String resource,
      long bytes,
      State state,
      @Nullable Evidence evidence,
      int attempts,
      String bearer,
      String chargingId) {}

  public Optional<ChargingRecord> record() {
    return Optional.ofNullable(charge)
        .map(
            c ->
                new ChargingRecord(
                    sequence,
                    Instant.ofEpochMilli(at),
                    c.id(),
                    c.initiator(),
                    c.address(),
                    c.recipient(),
                    c.resource(),
                    c.bytes(),
                    c.state(),
                    Optional.ofNullable(c.evidence()),
                    c.attempts(),
                    c.bearer(),
                    c.chargingId()));
  }
}
