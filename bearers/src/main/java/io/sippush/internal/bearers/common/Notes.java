package io.sippush.internal.bearers.common;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sippush.internal.gateway.bearer.Bearer;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Short texts that outlive a restart, kept by the gateway beside the SIP registrations. Each is
 * saved in UTF-8, and told from a registration by its first line:
 *
 * <pre>
 * note LF key LF expiry in milliseconds LF text
 * </pre>
 */
public final class Notes {
  private static final String MARK = "note\n";
  private static final int MAX_NOTES = 500_000;

  private record Note(String text, Instant expires) {}

  private final Map<String, Note> notes = new HashMap<>();
  private final Consumer<Bearer.News> gateway;
  private final Clock clock;
  private Instant nextSweep = Instant.EPOCH;

  public Notes(Consumer<Bearer.News> gateway, Clock clock) {
    this.gateway = gateway;
    this.clock = clock;
  }

  /** Returns false, and keeps nothing, if there is no room. */
  public synchronized boolean put(String key, String text, Instant expires) {
    sweep();
    if (notes.size() >= MAX_NOTES && !notes.containsKey(key)) {
      return false;
    }
    notes.put(key, new Note(text, expires));
    save(
        key,
        new Bearer.Saved(
            (MARK + key + "\n" + expires.toEpochMilli() + "\n" + text).getBytes(UTF_8), expires));
    return true;
  }

  public synchronized Optional<String> get(String key) {
    return Optional.ofNullable(notes.get(key))
        .filter(note -> note.expires().isAfter(clock.instant()))
        .map(Note::text);
  }

  public synchronized void remove(String key) {
    if (notes.remove(key) != null) {
      save(key, null);
    }
  }

  /** Returns false if the bytes are not a note. */
  public synchronized boolean restore(byte[] saved) {
    if (!new String(saved, 0, Math.min(saved.length, MARK.length()), UTF_8).equals(MARK)) {
      return false;
    }
    String[] lines = new String(saved, UTF_8).split("\n", 4);
    if (lines.length < 4) {
      throw new IllegalArgumentException("a bearer's note is cut short");
    }
    notes.put(lines[1], new Note(lines[3], Instant.ofEpochMilli(Long.parseLong(lines[2]))));
    return true;
  }

  private void sweep() {
    Instant now = clock.instant();
    if (now.isAfter(nextSweep)) {
      nextSweep = now.plus(Duration.ofMinutes(10));
      notes.entrySet().stream()
          .filter(entry -> !entry.getValue().expires().isAfter(now))
          .map(Map.Entry::getKey)
          .toList()
          .forEach(this::remove);
    }
  }

  private void save(String key, Bearer.@Nullable Saved saved) {
    gateway.accept(new Bearer.News("note:" + key, List.of(), false, saved));
  }
}
