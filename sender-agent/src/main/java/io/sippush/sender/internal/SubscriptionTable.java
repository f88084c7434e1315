package io.sippush.sender.internal;

import io.sippush.internal.sip.message.Tokens;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HexFormat;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Finds subscriptions by id at four bytes each: the low half of an id is a slot, the high half
 * random.
 */
final class SubscriptionTable {
  private final List<@Nullable Subscription> slots = new ArrayList<>();
  private final Deque<Integer> free = new ArrayDeque<>();

  /** Lists a subscription, and returns the id for it to carry, which is never 0. */
  long add(Subscription subscription) {
    if (free.isEmpty()) {
      free.push(slots.size());
      slots.add(null);
    }
    int slot = free.pop();
    slots.set(slot, subscription);
    return (HexFormat.fromHexDigitsToLong(Tokens.tag(), 0, 8) | 1) << 32 | slot;
  }

  @Nullable Subscription get(long id) {
    int slot = (int) id;
    Subscription found = slot >= 0 && slot < slots.size() ? slots.get(slot) : null;
    return found != null && id != 0 && found.id == id ? found : null;
  }

  void remove(long id) {
    if (get(id) != null) {
      slots.set((int) id, null);
      free.push((int) id);
    }
  }

  int size() {
    return slots.size() - free.size();
  }
}
