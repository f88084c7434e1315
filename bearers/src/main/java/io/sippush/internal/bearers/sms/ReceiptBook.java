package io.sippush.internal.bearers.sms;

import io.sippush.internal.bearers.common.Notes;
import io.sippush.internal.bearers.common.Outcomes;
import io.sippush.internal.gateway.bearer.OtherNodes;
import io.sippush.internal.gateway.bearer.Parcel;
import io.sippush.internal.gateway.bearer.Receipts;
import io.sippush.internal.gateway.model.Via;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/**
 * Matches receipts to pushes. A segment's note holds the id of its parcel, its number and the ids
 * of all the parcel's segments, and goes when its receipt comes: the last to go says "delivered".
 */
final class ReceiptBook {
  private static final String TOPIC = "smpp-receipt";
  private static final int MAX_EARLY = 4096;

  /** An SMSC reports that a message expired only after it has. */
  private static final Duration GRACE = Duration.ofHours(1);

  private record Early(Receipt receipt, Instant at) {}

  private final Notes notes;
  private final Receipts gateway;
  private final Optional<OtherNodes> otherNodes;
  private final Clock clock;

  /** Receipts that came before the answer to the last segment, the oldest first. */
  private final Map<String, Early> early = new LinkedHashMap<>();

  ReceiptBook(Notes notes, Receipts gateway, Optional<OtherNodes> otherNodes, Clock clock) {
    this.otherNodes = otherNodes;
    this.notes = notes;
    this.gateway = gateway;
    this.clock = clock;
    otherNodes.ifPresent(
        others ->
            others.listen(
                TOPIC,
                text -> {
                  List<String> words = List.of(text.split(" ", 3));
                  match(words.get(2), new Receipt(words.get(0), words.get(1)));
                }));
  }

  /** Awaits the receipts of a message whose first segment was submitted at {@code since}. */
  synchronized void expect(
      String smsc, List<String> ids, Parcel parcel, String number, Instant since) {
    if (!ids.stream().allMatch(id -> id.matches("\\S{1,64}"))) {
      return;
    }
    String note = parcel.id() + " " + number + " " + String.join(" ", ids);
    if (!ids.stream()
        .allMatch(id -> notes.put(key(smsc, id), note, parcel.expires().plus(GRACE)))) {
      ids.forEach(id -> notes.remove(key(smsc, id)));
      return;
    }
    for (String id : ids) {
      Early found = early.remove(key(smsc, id));
      if (found != null && !found.at().isBefore(since)) {
        match(smsc, found.receipt());
      }
    }
  }

  /**
   * Takes a receipt from this node's own bind. In a cluster, it may be for another node's message.
   */
  void hear(SmscAddress smsc, Receipt receipt) {
    if (!match(smsc.toString(), receipt)) {
      otherNodes.ifPresent(
          others -> others.tell(TOPIC, receipt.messageId() + " " + receipt.state() + " " + smsc));
    }
  }

  private synchronized boolean match(String smsc, Receipt receipt) {
    String key = key(smsc, receipt.messageId());
    Optional<String> note = notes.get(key);
    if (note.isEmpty()) {
      early.put(key, new Early(receipt, clock.instant()));
      if (early.size() > MAX_EARLY) {
        early.remove(early.keySet().iterator().next());
      }
      return false;
    }
    List<String> words = List.of(note.get().split(" "));
    List<String> segments =
        words.subList(2, words.size()).stream().map(id -> key(smsc, id)).toList();
    (receipt.delivered() ? List.of(key) : segments).forEach(notes::remove);
    if (segments.stream().allMatch(segment -> notes.get(segment).isEmpty())) {
      gateway.receipt(
          words.get(0),
          receipt.report(
              new Outcomes(Via.SMS, "tel:+" + words.get(1), "receipt", receipt.messageId())));
    }
    return true;
  }

  /** SMSCs pad an id, and change its case, between the answer and the receipt. */
  private static String key(String smsc, String messageId) {
    return "receipt " + smsc + " " + messageId.replaceFirst("^0+", "").toLowerCase(Locale.ROOT);
  }
}
