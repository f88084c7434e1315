package io.sippush.internal.server.monitor;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;

/** The recent past, for the console: five minutes of totals, and the latest pushes. */
final class History {
  private static final int MAX_SAMPLES = 301;
  private static final int MAX_PUSHES = 256;

  private final Deque<Sample> samples = new ArrayDeque<>();
  private final Deque<String> pushes = new ArrayDeque<>();

  /** Totals since the start, and the queue, at a time in milliseconds. */
  record Sample(long at, long accepted, long delivered, long failed, long pending, long ready) {}

  synchronized void add(Sample sample) {
    samples.addLast(sample);
    if (samples.size() > MAX_SAMPLES) {
      samples.removeFirst();
    }
  }

  synchronized void accepted(String id) {
    pushes.addFirst(id);
    if (pushes.size() > MAX_PUSHES) {
      pushes.removeLast();
    }
  }

  synchronized List<Sample> samples() {
    return new ArrayList<>(samples);
  }

  /** The newest first. */
  synchronized List<String> pushes() {
    return new ArrayList<>(pushes);
  }
}
