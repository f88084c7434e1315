package io.sippush.bench;

import io.sippush.internal.sip.dispatch.Demand;
import io.sippush.internal.sip.dispatch.Load;
import io.sippush.internal.sip.dispatch.Selector;
import java.time.Instant;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.PriorityQueue;
import java.util.SplittableRandom;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Drives the real {@link Selector} with the traffic model of Cheng et al. (Computer Communications
 * 28, 2005, section 4), and compares it with asking each server in turn. The paper's capacities are
 * not in the text that we had, so those are ours.
 */
public final class DispatchSimulation {
  private static final int SERVERS = 6;
  private static final Load.Limits CAPACITY = new Load.Limits(100, 5_000, 0);
  private static final int ARRIVALS = 400_000;
  private static final double PARETO_SHAPE = 1.21;
  private static final long SEED = 2005;

  /**
   * A traffic class; one with a bandwidth in kbit/s is placed by it, and lasts an exponential time.
   */
  private record Kind(long bandwidth, double meanSeconds) {
    double duration(SplittableRandom random) {
      double u = 1 - random.nextDouble();
      return bandwidth > 0
          ? -meanSeconds * Math.log(u)
          : meanSeconds * (PARETO_SHAPE - 1) / PARETO_SHAPE / Math.pow(u, 1 / PARETO_SHAPE);
    }
  }

  private static final List<Kind> KINDS =
      List.of(new Kind(31, 60), new Kind(135, 180), new Kind(0, 180), new Kind(0, 6));
  private static final List<List<Integer>> MIXES =
      List.of(List.of(1, 1, 1, 1), List.of(4, 1, 1, 4), List.of(1, 4, 4, 1), List.of(1, 1, 4, 4));

  private record Ending(double at, Load server, Demand demand) {}

  private final List<Load> servers =
      Stream.generate(() -> new Load(CAPACITY)).limit(SERVERS).toList();
  private final double[] occupancy = new double[SERVERS];
  private long messages;
  private long refused;

  private DispatchSimulation() {}

  public static void main(String[] args) {
    System.out.println("mix      load  policy        messages/request  load spread  refused");
    for (List<Integer> mix : MIXES) {
      for (int load : new int[] {300, 600}) {
        report(mix, load, Optional.empty());
        Arrays.stream(Selector.values())
            .forEach(selector -> report(mix, load, Optional.of(selector)));
      }
    }
  }

  private static void report(List<Integer> mix, int load, Optional<Selector> selector) {
    DispatchSimulation run = new DispatchSimulation();
    run.simulate(mix, load, selector);
    System.out.printf(
        Locale.ROOT,
        "%-8s %4d  %-13s %16.2f %12.3f %7.1f%%%n",
        mix.stream().map(String::valueOf).collect(Collectors.joining(":")),
        load,
        selector
            .map(policy -> policy.name().toLowerCase(Locale.ROOT).replace('_', '-'))
            .orElse("ask in turn"),
        (double) run.messages / ARRIVALS,
        run.spread(),
        100.0 * run.refused / ARRIVALS);
  }

  private void simulate(List<Integer> mix, int load, Optional<Selector> selector) {
    SplittableRandom random = new SplittableRandom(SEED);
    List<Kind> urn =
        IntStream.range(0, KINDS.size())
            .boxed()
            .flatMap(i -> Collections.nCopies(mix.get(i), KINDS.get(i)).stream())
            .toList();
    double rate = load / urn.stream().mapToDouble(Kind::meanSeconds).average().orElseThrow();
    PriorityQueue<Ending> endings = new PriorityQueue<>(Comparator.comparingDouble(Ending::at));
    double seconds = 0;
    for (int arrival = 0; arrival < ARRIVALS; arrival++) {
      seconds -= Math.log(1 - random.nextDouble()) / rate;
      while (!endings.isEmpty() && endings.element().at() <= seconds) {
        Ending ending = endings.remove();
        ending.server().release(ending.demand());
      }
      Arrays.setAll(occupancy, i -> occupancy[i] + servers.get(i).requests());
      Kind kind = urn.get(random.nextInt(urn.size()));
      double end = seconds + kind.duration(random);
      Demand demand = new Demand(kind.bandwidth(), kind.bandwidth() > 0);
      Instant now = Instant.EPOCH.plusMillis((long) (seconds * 1000));
      place(selector, demand, now)
          .ifPresentOrElse(
              server -> {
                server.take(demand, now);
                endings.add(new Ending(end, server, demand));
              },
              () -> refused++);
    }
  }

  /** Each server that is asked costs a request and its answer. */
  private Optional<Load> place(Optional<Selector> selector, Demand demand, Instant now) {
    List<Load> toAsk =
        selector
            .map(policy -> policy.choose(servers, server -> server, demand, now).stream().toList())
            .orElse(servers);
    for (Load server : toAsk) {
      messages += 2;
      if (server.hasRoom(demand, now)) {
        return Optional.of(server);
      }
    }
    return Optional.empty();
  }

  /** The sample standard deviation of the servers' mean utilisation. */
  private double spread() {
    double[] used =
        Arrays.stream(occupancy).map(sum -> sum / ARRIVALS / CAPACITY.requests()).toArray();
    double mean = Arrays.stream(used).average().orElseThrow();
    return Math.sqrt(
        Arrays.stream(used).map(each -> (each - mean) * (each - mean)).sum() / (SERVERS - 1));
  }
}
