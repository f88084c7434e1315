package io.sippush.internal.sip;

import io.sippush.internal.sip.dispatch.Load;
import java.time.Instant;
import java.util.Collection;
import java.util.List;

/**
 * What the cores can take, for whoever paces requests.
 *
 * @param usable how many of the best rank are up and have asked for no pause
 * @param worthTrying whether a request could reach any, even one that seems down
 * @param limits the caps on each
 */
public record CoreOutlook(int usable, boolean worthTrying, Load.Limits limits) {
  static CoreOutlook of(Collection<Core> cores, Load.Limits limits, Instant now) {
    List<Core> unpaused = cores.stream().filter(core -> !core.heldUntil.isAfter(now)).toList();
    List<Core> up =
        unpaused.stream().filter(core -> core.problem == null || core.ignoresProbes).toList();
    int bestRank = up.stream().mapToInt(core -> core.rank).min().orElse(0);
    return new CoreOutlook(
        (int) up.stream().filter(core -> core.rank == bestRank).count(),
        cores.isEmpty() || unpaused.stream().anyMatch(core -> !core.isProvenDown()),
        limits);
  }
}
