package io.sippush.receiver;

import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;

/** The pushes that were handed over most recently. Delivery is at least once, so repeats come. */
final class Repeats {
  private static final int MAX_IDS = 100_000;
  private static final int MAX_REPLIES = 256;

  // Hashes, so that the memory does not depend on how long a sender makes its ids.
  private final Set<UUID> seen = new LinkedHashSet<>();
  private final Map<UUID, Reply> replies = new LinkedHashMap<>();

  synchronized boolean contains(UUID key) {
    return seen.contains(key);
  }

  synchronized void add(UUID key, Optional<Reply> reply) {
    seen.add(key);
    reply.ifPresent(given -> replies.put(key, given));
    if (seen.size() > MAX_IDS) {
      seen.remove(seen.iterator().next());
    }
    if (replies.size() > MAX_REPLIES) {
      replies.remove(replies.keySet().iterator().next());
    }
  }

  /** The reply that the push got the first time, which its repeat gets too. */
  synchronized Optional<Reply> reply(UUID key) {
    return Optional.ofNullable(replies.get(key));
  }
}
