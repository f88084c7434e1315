package io.sippush.internal.gateway.share;

import static java.util.Objects.requireNonNull;

import java.util.ArrayDeque;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Queue;
import java.util.function.Consumer;
import java.util.function.ToIntFunction;

/** Items that wait, in a line for each initiator. Not thread-safe. */
public final class FairQueue<T> {
  private static final int QUANTUM = 32;

  private static final class Line<T> {
    final Queue<T> items = new ArrayDeque<>();
    int size;
    int credit;
  }

  private final Weights weights;
  private final ToIntFunction<T> sizeOf;
  private final int capacity;
  private final Map<String, Line<T>> lines = new LinkedHashMap<>();
  private int size;

  public FairQueue(Weights weights, ToIntFunction<T> sizeOf, int capacity) {
    this.weights = weights;
    this.sizeOf = sizeOf;
    this.capacity = capacity;
  }

  /** Past the capacity, only those who have less than their share may add. */
  public boolean offer(String initiator, T item) {
    if (size > capacity
        && Shares.hasItsShare(initiator, size(initiator), capacity, lines.keySet(), weights)) {
      return false;
    }
    Line<T> line = lines.computeIfAbsent(initiator, first -> new Line<>());
    line.items.add(item);
    line.size += sizeOf.applyAsInt(item);
    size += sizeOf.applyAsInt(item);
    return true;
  }

  /** Takes about this much, from each line in turn (deficit round robin). */
  public void take(int amount, Consumer<T> taker) {
    for (int left = amount; left > 0 && !lines.isEmpty(); ) {
      String initiator = lines.keySet().iterator().next();
      Line<T> line = requireNonNull(lines.remove(initiator));
      line.credit += QUANTUM * weights.of(initiator);
      while (line.credit > 0 && left > 0 && !line.items.isEmpty()) {
        T item = line.items.remove();
        int taken = sizeOf.applyAsInt(item);
        line.credit -= taken;
        line.size -= taken;
        size -= taken;
        left -= taken;
        taker.accept(item);
      }
      if (!line.items.isEmpty()) {
        line.credit = Math.min(line.credit, 0);
        lines.put(initiator, line);
      }
    }
  }

  public int size() {
    return size;
  }

  public int size(String initiator) {
    Line<T> line = lines.get(initiator);
    return line == null ? 0 : line.size;
  }
}
