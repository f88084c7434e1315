package io.sippush.sender;

import io.sippush.internal.sip.Fate;
import java.util.Optional;

/**
 * One request that left for one target, through one core.
 *
 * @param target the Request-URI: a GRUU, or the public identity
 * @param mode {@code PAGER} for inline content, {@code INDIRECT} or {@code SESSION}
 * @param chargingId the icid-value of P-Charging-Vector, where one was sent
 */
public record Attempt(
    String target, Mode mode, String callId, Optional<String> chargingId, Outcome outcome) {
  /** Whether the content has reached a terminal, or could have: 408 and 504 are no clear "no". */
  public boolean mayHaveArrived() {
    int status =
        outcome instanceof Outcome.Unavailable away
            ? away.status()
            : outcome instanceof Outcome.Deferred deferred ? deferred.status() : 0;
    // An INVITE carries no content, so what became of it does not matter.
    return Outcomes.admitsArrival(outcome)
        || (status != 0 && mode != Mode.SESSION && Fate.ofStatus(status) == Fate.MAY_HAVE_ARRIVED);
  }
}
