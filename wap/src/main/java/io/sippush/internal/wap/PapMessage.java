package io.sippush.internal.wap;

import java.time.Instant;
import java.util.List;
import java.util.Optional;

/**
 * What the gateway sends to a push initiator. Addresses are text, because they must be spelled as
 * the initiator spelled them (PPG 6): pass {@link ClientAddress#text}.
 */
public sealed interface PapMessage {
  /** A {@code push-response}. */
  record PushResponse(
      String pushId, PapStatus status, Instant replyTime, List<ProgressNote> progressNotes)
      implements PapMessage {
    public PushResponse(String pushId, PapStatus status, Instant replyTime) {
      this(pushId, status, replyTime, List.of());
    }
  }

  /** A stage that a submission has passed, for an initiator that asked for notes. */
  record ProgressNote(String stage, Optional<String> note, Optional<Instant> time) {}

  /** A {@code cancel-response}, with at least one result. */
  record CancelResponse(String pushId, List<CancelResult> results) implements PapMessage {
    public CancelResponse {
      results = atLeastOne(results);
    }
  }

  /** The outcome for some addresses; with none, for the whole push. */
  record CancelResult(PapStatus status, List<String> addresses) {}

  /** A {@code statusquery-response}, with at least one result. */
  record StatusQueryResponse(String pushId, List<StatusQueryResult> results) implements PapMessage {
    public StatusQueryResponse {
      results = atLeastOne(results);
    }
  }

  /** The state for some addresses; with none, for the whole push. */
  record StatusQueryResult(
      MessageState state,
      PapStatus status,
      Optional<Instant> eventTime,
      List<String> addresses,
      Optional<QualityOfService> qualityOfService) {
    /** The answer when the query itself fails. */
    public static StatusQueryResult unknown(PapStatus status, List<String> addresses) {
      return new StatusQueryResult(
          MessageState.UNKNOWN, status, Optional.empty(), addresses, Optional.empty());
    }
  }

  /** A {@code ccq-response}, with the terminal's UAProf document if it is known. */
  record CapabilitiesResponse(
      Optional<String> queryId, PapStatus status, String address, Optional<Entity> capabilities)
      implements PapMessage {}

  /** A {@code badmessage-response}. */
  record BadMessageResponse(PapStatus status, Optional<String> fragment) implements PapMessage {}

  /**
   * A {@code resultnotification-message}.
   *
   * @param response the terminal's reply, only to a confirmed-with-response push (PPG 5.2.2)
   */
  record ResultNotification(
      String pushId,
      String address,
      MessageState state,
      PapStatus status,
      Instant receivedTime,
      Instant eventTime,
      Optional<QualityOfService> qualityOfService,
      Optional<Entity> response)
      implements PapMessage {}

  private static <T> List<T> atLeastOne(List<T> results) {
    if (results.isEmpty()) {
      throw new IllegalArgumentException("a response needs at least one result");
    }
    return List.copyOf(results);
  }
}
