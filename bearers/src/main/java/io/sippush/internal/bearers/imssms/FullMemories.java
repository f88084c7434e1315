package io.sippush.internal.bearers.imssms;

import io.sippush.internal.bearers.common.Notes;
import io.sippush.internal.bearers.common.Outcomes;
import io.sippush.internal.gateway.bearer.OtherNodes;
import io.sippush.internal.gateway.bearer.Report;
import io.sippush.internal.gateway.model.Recipient;
import java.time.Clock;
import java.time.Duration;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;

/**
 * The handsets that have just reported a full memory, so that their other pushes need no try each.
 */
final class FullMemories {
  static final Report WAITING =
      Outcomes.waitingFor("the handset to report that its memory is no longer full");

  /** RP-SMMA can be lost, so after this long one push tries again. */
  private static final Duration BELIEVED_FOR = Duration.ofMinutes(2);

  private static final String TOPIC = "rp-smma";

  private final Notes notes;
  private final Optional<OtherNodes> otherNodes;
  private final Consumer<Recipient> tryAgain;
  private final Clock clock;

  FullMemories(
      Notes notes, Optional<OtherNodes> otherNodes, Consumer<Recipient> tryAgain, Clock clock) {
    this.notes = notes;
    this.otherNodes = otherNodes;
    this.tryAgain = tryAgain;
    this.clock = clock;
    otherNodes.ifPresent(
        others ->
            others.listen(
                TOPIC,
                name -> {
                  if (notes.get(key(name)).isPresent()) {
                    release(name);
                  }
                }));
  }

  /** Under each of the user's names, since RP-SMMA may come under any. */
  void filled(Set<String> names) {
    names.forEach(name -> notes.put(key(name), "", clock.instant().plus(BELIEVED_FOR)));
  }

  boolean isFull(Set<String> names) {
    return names.stream().allMatch(name -> notes.get(key(name)).isPresent());
  }

  void freed(String name) {
    release(name);
    otherNodes.ifPresent(others -> others.tell(TOPIC, name));
  }

  private void release(String name) {
    notes.remove(key(name));
    tryAgain.accept(new Recipient(name));
  }

  private static String key(String name) {
    return "memory " + name;
  }
}
