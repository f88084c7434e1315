package io.sippush.bench;

import io.sippush.bench.rig.Peer;
import io.sippush.bench.rig.Rig;
import java.io.IOException;
import java.util.List;
import java.util.Locale;
import java.util.function.ToDoubleFunction;

/** One invocation of {@code bench/run}: its length, its report, and what its benchmarks share. */
final class Run {
  private final boolean brief;
  private double peak;

  Run(boolean brief) {
    this.brief = brief;
  }

  /** A size or a time, for a full run or a short one. */
  int size(int full, int shortened) {
    return brief ? shortened : full;
  }

  /** The most seconds that a server gets to compile its hot path. */
  int warmUp() {
    return size(120, 0);
  }

  int rounds() {
    return size(3, 1);
  }

  /** Pushes delivered each second over TCP: what the comparison found, or else measured now. */
  double peak() throws IOException {
    if (peak == 0) {
      try (Rig rig = new Rig()) {
        Comparison.Contender server = Comparison.ours(this, rig, Peer.answeringCore(rig), "tcp");
        peak = server.round(Comparison.CONNECTIONS, size(8, 2)).perSecond();
      }
    }
    return peak;
  }

  void peakIs(double perSecond) {
    peak = perSecond;
  }

  static void say(String format, Object... values) {
    System.out.println(String.format(Locale.ROOT, format, values));
  }

  static String verdict(boolean met) {
    return met ? "met" : "MISSED";
  }

  static <T> double median(List<T> rounds, ToDoubleFunction<T> figure) {
    return rounds.stream().mapToDouble(figure).sorted().toArray()[rounds.size() / 2];
  }
}
