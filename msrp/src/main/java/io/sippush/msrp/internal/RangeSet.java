package io.sippush.msrp.internal;

import java.util.Map;
import java.util.TreeMap;

/** Which bytes of a message are covered. Offsets count from 0 and exclude the end. */
public final class RangeSet {
  private final TreeMap<Long, Long> endByStart = new TreeMap<>();

  public void add(long start, long end) {
    if (start >= end) {
      return;
    }
    Map.Entry<Long, Long> before = endByStart.floorEntry(start);
    long from = before != null && before.getValue() >= start ? before.getKey() : start;
    Map<Long, Long> touched = endByStart.subMap(from, true, end, true);
    long to = end;
    for (long touchedEnd : touched.values()) {
      to = Math.max(to, touchedEnd);
    }
    touched.clear();
    endByStart.put(from, to);
  }

  /** Returns how many bytes are covered from the start without a gap. */
  public long prefix() {
    return endByStart.getOrDefault(0L, 0L);
  }

  /** Returns the offset after the last covered byte. */
  public long end() {
    return endByStart.isEmpty() ? 0 : endByStart.lastEntry().getValue();
  }

  public int gaps() {
    return endByStart.size() - (prefix() > 0 ? 1 : 0);
  }
}
