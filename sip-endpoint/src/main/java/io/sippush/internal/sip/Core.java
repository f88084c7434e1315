package io.sippush.internal.sip;

import io.sippush.internal.sip.dispatch.Load;
import io.sippush.internal.sip.transport.TransportAddress;
import java.time.Instant;
import java.util.LinkedHashSet;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One next hop: its load, and whether it is alive. Used on the SIP thread. */
final class Core {
  private static final Logger LOG = LoggerFactory.getLogger(Core.class);

  final TransportAddress address;
  final Route route;
  final Load load;

  /** The requests that wait for its answer. */
  final Set<CoreExchange> exchanges = new LinkedHashSet<>();

  /** Whether a request has timed out since it was last heard. */
  boolean suspect;

  boolean probing;
  Instant lastProbed = Instant.EPOCH;
  Instant lastHeard = Instant.EPOCH;
  Instant lastListed = Instant.EPOCH;

  /** The end of its Retry-After. */
  Instant heldUntil = Instant.EPOCH;

  private @Nullable String problem;

  Core(TransportAddress address, Route route, Load load) {
    this.address = address;
    this.route = route;
    this.load = load;
  }

  /** Why it is taken for down, if it is. */
  Optional<String> problem() {
    return Optional.ofNullable(problem);
  }

  void heard(Instant now) {
    lastHeard = now;
    suspect = false;
    if (problem != null) {
      problem = null;
      LOG.info("The core {} answers again", address);
    }
  }

  void down(String cause) {
    if (problem == null) {
      LOG.warn(
          "The core {}. Other cores are preferred until it answers; check that it runs and that the address is right.",
          cause);
    }
    problem = cause;
  }
}
