package io.sippush.sender;

import io.sippush.internal.sip.message.Tokens;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Comparator;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;

/** The built-in store. When full it refuses: what it holds has been promised to someone. */
final class MemoryContentStore implements ContentStore {
  private static final long MAX_BYTES = 256L << 20;
  private static final long ENTRY_OVERHEAD = 512;
  static final int MAX_ENTRIES = (int) (MAX_BYTES / ENTRY_OVERHEAD);

  private final InstantSource clock;
  private final Map<String, Entry> hosted = new ConcurrentHashMap<>();
  private final NavigableSet<Entry> byExpiration =
      new TreeSet<>(
          Comparator.comparing((Entry entry) -> entry.hosted().expiration())
              .thenComparing(Entry::token));
  private long bytes;

  private record Entry(String token, Hosted hosted, long weight) {}

  MemoryContentStore(InstantSource clock) {
    this.clock = clock;
  }

  @Override
  public synchronized String put(Push push, Instant expiration) {
    evictExpired();
    long weight =
        ENTRY_OVERHEAD
            + (push.content().source() instanceof Content.Source.Memory memory
                ? memory.bytes().length
                : 0);
    if (bytes + weight > MAX_BYTES) {
      throw new IllegalStateException(
          "256 MiB of content is hosted in memory: push files, or shorten the ttl");
    }
    String token = Tokens.secret();
    bytes += weight;
    Entry entry = new Entry(token, new Hosted(push.content(), expiration, push.onFetched), weight);
    byExpiration.add(entry);
    hosted.put(token, entry);
    return token;
  }

  @Override
  public Optional<Hosted> get(String token) {
    return Optional.ofNullable(hosted.get(token)).map(Entry::hosted);
  }

  @Override
  public synchronized void remove(String token) {
    Entry entry = hosted.remove(token);
    if (entry != null) {
      byExpiration.remove(entry);
      bytes -= entry.weight();
    }
  }

  private void evictExpired() {
    Instant now = clock.instant();
    while (!byExpiration.isEmpty() && !byExpiration.first().hosted().expiration().isAfter(now)) {
      remove(byExpiration.first().token());
    }
  }
}
