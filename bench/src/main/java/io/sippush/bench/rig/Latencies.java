package io.sippush.bench.rig;

import java.time.Duration;
import java.util.function.Consumer;
import java.util.stream.LongStream;

/** For each push that arrives, the time since its submission was due. */
public final class Latencies implements Consumer<String> {
  private LongStream.Builder nanos = LongStream.builder();
  private long count;

  /** Percentiles, in milliseconds, of the pushes that arrived. */
  public record Summary(long arrived, double p50, double p99) {}

  @Override
  public synchronized void accept(String message) {
    nanos.add(System.nanoTime() - Workload.dueOf(message));
    count++;
  }

  private synchronized long count() {
    return count;
  }

  /** Waits until pushes stop arriving, sums up and starts afresh. */
  public Summary take() {
    for (long seen = -1; seen != count(); Time.pass(Duration.ofMillis(300))) {
      seen = count();
    }
    long[] sorted;
    synchronized (this) {
      sorted = nanos.build().sorted().toArray();
      nanos = LongStream.builder();
      count = 0;
    }
    if (sorted.length == 0) {
      throw new IllegalStateException("No push arrived");
    }
    return new Summary(
        sorted.length, sorted[sorted.length / 2] / 1e6, sorted[(int) (sorted.length * 0.99)] / 1e6);
  }
}
