package io.sippush.e2e.cluster;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.Collectors;

/** What initiators, the core and the applications saw, and the promise checked against it. */
final class History {
  /** An acknowledgement. Those for one recipient come one after another. */
  record Acknowledged(String key, String recipient, String id) {}

  /** A charging record: one final state. */
  record Finished(String id, String state) {}

  /** An application was handed the push with this key. */
  record Handled(String key, String recipient) {}

  final Queue<Acknowledged> acknowledged = new ConcurrentLinkedQueue<>();
  final Queue<Finished> finished = new ConcurrentLinkedQueue<>();
  final Queue<Handled> handled = new ConcurrentLinkedQueue<>();

  /** The push ids that passed through the core. */
  final Set<String> arrived = ConcurrentHashMap.newKeySet();

  List<String> violations() {
    Map<String, List<String>> states =
        finished.stream()
            .collect(
                Collectors.groupingBy(
                    Finished::id, Collectors.mapping(Finished::state, Collectors.toList())));
    Map<String, Long> times =
        handled.stream().collect(Collectors.groupingBy(Handled::key, Collectors.counting()));
    List<String> found = new ArrayList<>();
    for (Acknowledged push : acknowledged) {
      List<String> own = states.getOrDefault(push.id(), List.of());
      if (!own.equals(List.of("delivered"))) {
        found.add(push.key() + " has the final states " + own);
      }
      if (!arrived.contains(push.id())) {
        found.add(push.key() + " never passed through the core");
      }
      if (times.getOrDefault(push.key(), 0L) != 1) {
        found.add(
            push.key()
                + " reached its application "
                + times.getOrDefault(push.key(), 0L)
                + " times");
      }
    }
    acknowledged.stream()
        .map(Acknowledged::recipient)
        .distinct()
        .filter(recipient -> !isInOrder(recipient))
        .forEach(recipient -> found.add(recipient + " got pushes out of order"));
    return found;
  }

  private boolean isInOrder(String recipient) {
    List<String> sent =
        acknowledged.stream()
            .filter(push -> push.recipient().equals(recipient))
            .map(Acknowledged::key)
            .toList();
    List<Integer> places =
        handled.stream()
            .filter(push -> push.recipient().equals(recipient))
            .map(push -> sent.indexOf(push.key()))
            .filter(place -> place >= 0)
            .toList();
    return places.equals(places.stream().sorted().toList());
  }
}
