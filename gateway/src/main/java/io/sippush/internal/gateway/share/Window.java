package io.sippush.internal.gateway.share;

import io.sippush.internal.gateway.model.Priority;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Work under way, counted in places and in bytes. Work cannot be taken back, so room is kept free
 * instead: an initiator may hold at most 15 times what is left (Choudhury and Hahne's dynamic
 * threshold). One alone thus gets most of the window, several get parts in proportion to their
 * weights, and a newcomer always finds a place.
 */
public final class Window {
  private static final int TIMES_WHAT_IS_LEFT = 15;

  private static final long SMALL_HEAP = 256 << 20;
  private static final long FOR_ALL_ELSE = 40 << 20;
  private static final long LEAST_BYTES = 4 << 20;

  /** An amount of work. */
  public record Size(long places, long bytes) {
    static final Size NONE = new Size(0, 0);

    Size plus(Size other, int sign) {
      return new Size(places + sign * other.places, bytes + sign * other.bytes);
    }
  }

  /** One piece of work. */
  public record Place(String initiator, Priority priority, long bytes) {}

  private final Weights weights;
  private final Map<String, Size> byInitiator;
  private final Map<Priority, Size> byPriority;

  public Window(Weights weights) {
    this(weights, new HashMap<>(), new EnumMap<>(Priority.class));
  }

  private Window(Weights weights, Map<String, Size> byInitiator, Map<Priority, Size> byPriority) {
    this.weights = weights;
    this.byInitiator = byInitiator;
    this.byPriority = byPriority;
  }

  /**
   * How much of so much heap attempts may hold: half. A small heap gives them more, since all else
   * that the server needs hardly grows with it.
   */
  public static long bytesFor(long heap) {
    return Math.max(Math.max(heap / 2, LEAST_BYTES), Math.min(heap, SMALL_HEAP) - FOR_ALL_ELSE);
  }

  public Window copy() {
    Map<Priority, Size> priorities = new EnumMap<>(Priority.class);
    priorities.putAll(byPriority);
    return new Window(weights, new HashMap<>(byInitiator), priorities);
  }

  public void take(Place place) {
    add(place, 1);
  }

  public void release(Place place) {
    add(place, -1);
  }

  private void add(Place place, int sign) {
    Size size = new Size(sign, sign * place.bytes());
    byInitiator.merge(place.initiator(), size, Window::sumUnlessNone);
    byPriority.merge(place.priority(), size, Window::sumUnlessNone);
  }

  private static @Nullable Size sumUnlessNone(Size one, Size other) {
    return one.places + other.places == 0 ? null : one.plus(other, 1);
  }

  public int places() {
    return (int) byPriority.values().stream().mapToLong(Size::places).sum();
  }

  public int places(String initiator) {
    return (int) byInitiator.getOrDefault(initiator, Size.NONE).places();
  }

  /** How many more like this may begin. Ask again after each that is larger. */
  public int room(Place like, Size capacity) {
    Size free = free(like.priority(), capacity);
    long fitting =
        Math.min(free.places(), Math.floorDiv(free.bytes() + like.bytes() - 1, like.bytes()));
    if (fitting <= 0 || !weights.areSeveral()) {
      return (int) Math.max(0, fitting);
    }
    int weight = weights.of(like.initiator());
    int heaviest = weight;
    for (String other : byInitiator.keySet()) {
      heaviest = Math.max(heaviest, weights.of(other));
    }
    double times = (double) TIMES_WHAT_IS_LEFT * weight / heaviest;
    Size own = byInitiator.getOrDefault(like.initiator(), Size.NONE);
    double fair =
        Math.min(
                times * free.places() - own.places(),
                (times * free.bytes() - own.bytes()) / like.bytes())
            / (1 + times);
    return (int) Math.max(fair, own.places() == 0 ? 1 : 0);
  }

  /** Low priority may hold seven eighths, and low and medium together fifteen sixteenths. */
  private Size free(Priority priority, Size capacity) {
    Size low = byPriority.getOrDefault(Priority.LOW, Size.NONE);
    Size notHigh = low.plus(byPriority.getOrDefault(Priority.MEDIUM, Size.NONE), 1);
    Size free =
        capacity.plus(notHigh, -1).plus(byPriority.getOrDefault(Priority.HIGH, Size.NONE), -1);
    if (priority != Priority.HIGH) {
      free = least(free, capacity, 16, notHigh);
    }
    return priority == Priority.LOW ? least(free, capacity, 8, low) : free;
  }

  private static Size least(Size free, Size capacity, int keptPart, Size held) {
    return new Size(
        Math.min(free.places(), capacity.places() - capacity.places() / keptPart - held.places()),
        Math.min(free.bytes(), capacity.bytes() - capacity.bytes() / keptPart - held.bytes()));
  }
}
