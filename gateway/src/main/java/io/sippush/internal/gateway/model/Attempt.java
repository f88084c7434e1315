package io.sippush.internal.gateway.model;

import java.time.Instant;

/**
 * One try at one terminal, or at the user where terminals are not known.
 *
 * @param number which try for the recipient this was, from 1; the terminals of one try share it
 * @param at when the outcome was known
 * @param callId what finds the attempt in a trace
 * @param outcome {@code delivered}, {@code refused}, {@code declined}, {@code deferred}, {@code
 *     unavailable}, {@code failed} or {@code cancelled}
 * @param chargingId the network's charging identifier, or empty
 */
public record Attempt(
    int number,
    Instant at,
    String bearer,
    String target,
    String mode,
    String callId,
    String outcome,
    String detail,
    String chargingId) {}
