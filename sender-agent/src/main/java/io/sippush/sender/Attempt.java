package io.sippush.sender;

import java.util.Optional;

/**
 * One request to one target.
 *
 * @param target the Request-URI: a GRUU, or the public identity
 * @param mode {@code PAGER} for inline content, {@code INDIRECT} or {@code SESSION}
 * @param chargingId the icid-value of P-Charging-Vector, where one was sent
 */
public record Attempt(
    String target, Mode mode, String callId, Optional<String> chargingId, Outcome outcome) {}
