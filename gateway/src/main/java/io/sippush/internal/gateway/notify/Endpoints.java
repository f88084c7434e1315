package io.sippush.internal.gateway.notify;

import static java.util.Objects.requireNonNull;

import io.sippush.internal.gateway.life.Backoff;
import io.sippush.internal.gateway.model.Priority;
import io.sippush.internal.gateway.share.Weights;
import io.sippush.internal.gateway.share.Window;
import io.sippush.internal.gateway.store.DeliveryKey;
import io.sippush.internal.gateway.store.Notification;
import io.sippush.internal.gateway.store.Queries;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;

/**
 * Decides which notifications are posted next. An endpoint, which is one initiator's server, starts
 * with one request at a time and earns more by answering. Each initiator has its part of the
 * connections, and its own search for endpoints whose retries are due. For one thread.
 */
final class Endpoints {
  private static final int MAX_PER_ENDPOINT = 32;
  private static final int SEARCHED_AT_ONCE = 64;
  private static final int MOST_DOUBLINGS = 4;

  /** How long an endpoint's failures are remembered after its rest. */
  private static final long MEMORY_MILLIS = 60_000;

  /** An endpoint that has requests under way, or has had lately. */
  private static final class Endpoint {
    final Set<DeliveryKey> posting = new HashSet<>();
    int window = 1;
    int failures;
    long restUntil;
  }

  private final Map<String, Endpoint> known = new HashMap<>();

  /** Where each initiator's search goes on from. */
  private final Map<String, String> cursors = new HashMap<>();

  /** Those that may have something due, for each initiator in order of arrival. */
  private final Map<String, Set<String>> candidates = new LinkedHashMap<>();

  private final Window connections;
  private final Window.Size capacity;
  private final Backoff backoff;

  Endpoints(Weights weights, Window.Size capacity, Backoff backoff) {
    connections = new Window(weights);
    this.capacity = capacity;
    this.backoff = backoff;
  }

  /** Says that an endpoint may have something due. Past a limit, it is left to the search. */
  void consider(String name) {
    Set<String> own =
        candidates.computeIfAbsent(Notification.initiatorOf(name), first -> new LinkedHashSet<>());
    if (own.size() < capacity.places()) {
      own.add(name);
    }
  }

  /** Looks at a few more endpoints of each initiator. */
  void search(Queries store, long now) {
    known
        .values()
        .removeIf(
            endpoint -> endpoint.posting.isEmpty() && endpoint.restUntil + MEMORY_MILLIS <= now);
    Map<String, String> before = Map.copyOf(cursors);
    cursors.clear();
    for (List<String> next = store.endpoints("", 1); !next.isEmpty(); ) {
      String initiator = Notification.initiatorOf(next.get(0));
      List<String> page =
          store
              .endpoints(before.getOrDefault(initiator, initiator + " "), SEARCHED_AT_ONCE)
              .stream()
              .filter(name -> name.startsWith(initiator + " "))
              .toList();
      page.forEach(this::consider);
      if (page.size() == SEARCHED_AT_ONCE) {
        cursors.put(initiator, page.get(page.size() - 1));
      }
      // The sign that follows the space sorts after all of this initiator's endpoints.
      next = store.endpoints(initiator.isEmpty() ? next.get(0) : initiator + "!", 1);
    }
  }

  /** Offers what may be posted now. The taker calls {@link #begin} for each that it posts. */
  void eachDue(Queries store, long now, Consumer<Notification> taker) {
    candidates.values().removeIf(Set::isEmpty);
    candidates.forEach(
        (initiator, names) -> {
          Iterator<String> each = names.iterator();
          for (int i = 0; i < SEARCHED_AT_ONCE && each.hasNext() && hasRoom(initiator); i++) {
            String name = each.next();
            each.remove();
            Endpoint endpoint = known.getOrDefault(name, new Endpoint());
            if (endpoint.restUntil <= now && endpoint.posting.size() < endpoint.window) {
              List<Notification> due =
                  store.dueNotifications(name, now, endpoint.window).stream()
                      .filter(notification -> !endpoint.posting.contains(notification.key()))
                      .limit(endpoint.window - endpoint.posting.size())
                      .toList();
              for (int n = 0; n < due.size() && hasRoom(initiator); n++) {
                taker.accept(due.get(n));
              }
            }
          }
        });
  }

  /** Whether another round would find something at once. */
  boolean hasCandidates() {
    return candidates.entrySet().stream()
        .anyMatch(own -> !own.getValue().isEmpty() && hasRoom(own.getKey()));
  }

  private boolean hasRoom(String initiator) {
    return connections.room(new Window.Place(initiator, Priority.HIGH, 1), capacity) > 0;
  }

  Window.Place begin(Notification notification, long bytes) {
    known
        .computeIfAbsent(notification.endpoint(), first -> new Endpoint())
        .posting
        .add(notification.key());
    Window.Place place =
        new Window.Place(Notification.initiatorOf(notification.endpoint()), Priority.HIGH, bytes);
    connections.take(place);
    return place;
  }

  /** Notes whether the server was there. */
  void heard(Notification notification, boolean reachable, long now) {
    Endpoint endpoint = requireNonNull(known.get(notification.endpoint()));
    endpoint.window = reachable ? Math.min(endpoint.window + 1, MAX_PER_ENDPOINT) : 1;
    endpoint.failures = reachable ? 0 : Math.min(endpoint.failures + 1, MOST_DOUBLINGS);
    endpoint.restUntil = reachable ? now : now + backoff.after(endpoint.failures);
  }

  /** Frees the place of a notification whose fate is stored, or that another node has taken. */
  void end(Notification notification, Window.Place place) {
    requireNonNull(known.get(notification.endpoint())).posting.remove(notification.key());
    connections.release(place);
  }
}
