package io.sippush.internal.gateway.model;

import java.time.Instant;
import java.util.Optional;

/**
 * One final outcome for one recipient (TR 23.974 7.5.11).
 *
 * @param sequence rises with each record, with gaps; an export goes on from the last one it saw
 * @param address the canonical address that was submitted, such as the group's
 * @param bearer of the last attempt, or empty if there was none
 */
public record ChargingRecord(
    long sequence,
    Instant time,
    String id,
    String initiator,
    String address,
    String recipient,
    String resource,
    long bytes,
    State state,
    Optional<Evidence> evidence,
    int attempts,
    String bearer,
    String chargingId) {}
