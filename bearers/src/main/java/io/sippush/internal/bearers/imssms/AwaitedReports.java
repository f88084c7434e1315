package io.sippush.internal.bearers.imssms;

import io.sippush.internal.bearers.imssms.RpMessage.DeliveryReport;
import java.security.SecureRandom;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;

/**
 * The RP-DATA of this node that have no report yet. A report counts only from the user who was sent
 * it.
 */
final class AwaitedReports {
  /**
   * One part that is on its way.
   *
   * @param names every identity of its user
   */
  record Awaited(
      String callId,
      int reference,
      Set<String> names,
      CompletableFuture<Optional<DeliveryReport>> report) {}

  private final Map<String, Awaited> byCallId = new ConcurrentHashMap<>();
  private final Map<String, Awaited> byNameAndReference = new ConcurrentHashMap<>();
  private final AtomicInteger references = new AtomicInteger(new SecureRandom().nextInt());

  /**
   * Called before the part leaves, since its report can overtake the 200. Completing the future
   * ends the wait.
   */
  Awaited expect(String callId, Set<String> names) {
    Awaited awaited =
        new Awaited(callId, references.incrementAndGet() & 0xFF, names, new CompletableFuture<>());
    byCallId.put(awaited.callId(), awaited);
    names.forEach(name -> byNameAndReference.put(key(name, awaited.reference()), awaited));
    awaited
        .report()
        .thenRun(
            () -> {
              byCallId.remove(awaited.callId());
              names.forEach(
                  name -> byNameAndReference.remove(key(name, awaited.reference()), awaited));
            });
    return awaited;
  }

  /**
   * Returns whether the report was awaited here. Without In-Reply-To, its reference and its sender
   * decide.
   */
  boolean hear(DeliveryReport report, List<String> senderNames, List<String> inReplyTo) {
    Stream<Awaited> candidates =
        inReplyTo.isEmpty()
            ? senderNames.stream()
                .map(name -> byNameAndReference.get(key(name, report.reference())))
            : inReplyTo.stream().map(byCallId::get);
    return candidates
        .filter(Objects::nonNull)
        .filter(
            awaited ->
                awaited.reference() == report.reference()
                    && !Collections.disjoint(awaited.names(), senderNames))
        .findFirst()
        .map(awaited -> awaited.report().complete(Optional.of(report)))
        .orElse(false);
  }

  private static String key(String name, int reference) {
    return reference + " " + name;
  }
}
