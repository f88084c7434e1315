package io.sippush.internal.gateway.access;

import io.sippush.internal.gateway.model.Refusal.Reason;
import io.sippush.internal.gateway.share.Weights;
import java.net.InetAddress;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;

/** The initiators in force, and their rate limits. */
public final class Initiators implements Weights {
  /** Stands in for an unknown name, which then takes as long to refuse as a wrong password. */
  private static final Secret NOBODY = Secret.plain("nobody");

  private final Map<String, Bucket> buckets = new ConcurrentHashMap<>();
  private volatile Map<String, Initiator> byName = Map.of();

  public void replace(Collection<Initiator> initiators) {
    Map<String, Initiator> fresh = new HashMap<>();
    for (Initiator initiator : initiators) {
      if (fresh.put(initiator.name(), initiator) != null) {
        throw new IllegalArgumentException("two initiators are named " + initiator.name());
      }
    }
    fresh.forEach(
        (name, initiator) ->
            named(name).ifPresent(earlier -> initiator.secret().succeed(earlier.secret())));
    byName = Map.copyOf(fresh);
    buckets.keySet().retainAll(fresh.keySet());
  }

  public Optional<Initiator> named(String name) {
    return Optional.ofNullable(byName.get(name));
  }

  /** The name of an initiator that differs only in letter case. */
  public Optional<String> spelledLike(String name) {
    return byName.keySet().stream().filter(name::equalsIgnoreCase).findFirst();
  }

  @Override
  public int of(String name) {
    Initiator initiator = byName.get(name);
    return initiator == null ? 1 : initiator.weight();
  }

  @Override
  public boolean areSeveral() {
    return byName.size() > 1;
  }

  public Initiator authenticate(String name, String password, InetAddress source) {
    Initiator initiator = byName.get(name);
    boolean right = (initiator == null ? NOBODY : initiator.secret()).matches(password);
    if (initiator == null || !right) {
      throw Reason.UNAUTHENTICATED.at("Authorization", "The name or the secret is wrong.");
    }
    if (!initiator.sources().isEmpty()
        && initiator.sources().stream().noneMatch(range -> range.contains(source))) {
      throw Reason.FORBIDDEN.at(
          "Authorization", "This initiator may not connect from " + source.getHostAddress() + ".");
    }
    return initiator;
  }

  /** Counts addresses against the initiator's rate, or refuses. */
  public void spend(Initiator initiator, int addresses, long now) {
    if (initiator.rate() > 0) {
      buckets
          .computeIfAbsent(initiator.name(), name -> new Bucket())
          .spend(initiator, addresses, now);
    }
  }

  /** A token bucket. A push with more addresses than the burst passes when it is full, and owes. */
  private static final class Bucket {
    private double spent;
    private long updated;

    synchronized void spend(Initiator initiator, int tokens, long now) {
      spent = Math.max(0, spent - Math.max(0, now - updated) * initiator.rate() / 1000);
      updated = now;
      double lacking = spent + Math.min(tokens, initiator.burst()) - initiator.burst();
      if (lacking > 0) {
        throw Reason.RATE_LIMITED.retryAfter(
            Duration.ofSeconds((long) Math.ceil(lacking / initiator.rate())),
            "This initiator is over its rate of " + initiator.rate() + " addresses a second.");
      }
      spent += tokens;
    }
  }
}
