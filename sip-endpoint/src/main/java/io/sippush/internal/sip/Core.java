package io.sippush.internal.sip;

import io.sippush.internal.sip.dispatch.Load;
import io.sippush.internal.sip.transport.TransportAddress;
import java.time.Instant;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** One next hop: its load, and whether it is alive. Used on the SIP thread. */
final class Core {
  final TransportAddress address;
  final Load load;

  /** The requests that wait for its answer. */
  final Set<FailoverExchange> exchanges = new LinkedHashSet<>();

  /** Among the addresses of its name; a higher one serves when the lower ones are down. */
  int rank;

  /** Why it is taken for down, if it is. */
  @Nullable String problem;

  /** Only then does its silence after a probe prove anything. */
  boolean answersProbes;

  /** Whether it has answered requests and then missed a probe, but has never answered one. */
  boolean ignoresProbes;

  /** Whether its latest probe had no answer, and nothing has been heard since. */
  boolean missedProbe;

  /** Whether a request has gone unanswered since it was last heard or probed. */
  boolean suspect;

  CompletableFuture<Boolean> probe = CompletableFuture.completedFuture(true);

  /** The probe that is to follow the one under way, for requests that came after that one left. */
  @Nullable CompletableFuture<Boolean> nextProbe;

  Instant lastProbed = Instant.EPOCH;
  Instant lastHeard = Instant.EPOCH;
  long timesHeard;

  /** When it is forgotten, unless a look-up gives it again. */
  Instant keptUntil = Instant.EPOCH;

  /** The end of its Retry-After. */
  Instant heldUntil = Instant.EPOCH;

  Core(TransportAddress address, Load load) {
    this.address = address;
    this.load = load;
  }

  /** A request sent now would be lost, and yet might be taken to have arrived. */
  boolean isProvenDown() {
    return answersProbes && missedProbe;
  }
}
