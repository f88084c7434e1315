package io.sippush.internal.gateway.share;

import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Whose turn it is: that of the initiator who has had least for its weight (start-time fair
 * queueing). Nobody saves up turns by being idle. For one thread.
 */
public final class ServiceOrder {
  private final Weights weights;

  /** What each has had beyond the one who has had least, divided by its weight. */
  private final Map<String, Double> ahead = new HashMap<>();

  public ServiceOrder(Weights weights) {
    this.weights = weights;
  }

  /** Sorts those who want a turn. Between equals, the given order stays. */
  public List<String> of(List<String> wanting) {
    double least = wanting.stream().mapToDouble(this::lead).min().orElse(0);
    ahead.replaceAll((initiator, lead) -> lead - least);
    ahead.values().removeIf(lead -> lead <= 0);
    return wanting.stream().sorted(Comparator.comparingDouble(this::lead)).toList();
  }

  public void served(String initiator, int amount) {
    ahead.merge(initiator, (double) amount / weights.of(initiator), Double::sum);
  }

  private double lead(String initiator) {
    return ahead.getOrDefault(initiator, 0.0);
  }
}
