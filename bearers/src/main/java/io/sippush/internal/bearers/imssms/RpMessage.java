package io.sippush.internal.bearers.imssms;

import java.util.Optional;
import java.util.Set;

/** What a handset says in the relay layer (TS 24.011 7.3). */
sealed interface RpMessage {
  int reference();

  /** RP-DATA: a message of the subscriber's own. */
  record Submission(int reference) implements RpMessage {}

  /** RP-SMMA. */
  record MemoryAvailable(int reference) implements RpMessage {}

  /** The answer to one RP-DATA of ours. */
  sealed interface DeliveryReport extends RpMessage {}

  /** RP-ACK. */
  record Acknowledged(int reference) implements DeliveryReport {}

  /**
   * RP-ERROR.
   *
   * @param failureCause TP-FCS, or 0 if the report has none
   */
  record Failed(int reference, int cause, int failureCause) implements DeliveryReport {
    private static final int MEMORY_CAPACITY_EXCEEDED = 22;
    private static final int UNSPECIFIED = 111;
    private static final int USER_DATA = 0x41;
    private static final Set<Integer> STORAGE_FULL = Set.of(0xD0, 0xD3);
    private static final int TOOLKIT_BUSY = 0xD4;

    /** Out of order, temporary failure, congestion, resources unavailable. */
    private static final Set<Integer> TEMPORARY = Set.of(27, 38, 41, 42, 47);

    private static Failed read(byte[] body) {
      int report = body.length > 2 ? 3 + (body[2] & 0xFF) : body.length;
      return new Failed(
          body[1] & 0xFF,
          body.length > 3 && body[2] != 0 ? body[3] & 0x7F : UNSPECIFIED,
          body.length > report + 3 && body[report] == USER_DATA ? body[report + 3] & 0xFF : 0);
    }

    boolean isMemoryFull() {
      return cause == MEMORY_CAPACITY_EXCEEDED || STORAGE_FULL.contains(failureCause);
    }

    boolean isTemporary() {
      return TEMPORARY.contains(cause) || failureCause == TOOLKIT_BUSY;
    }

    String describe() {
      return "the handset reported RP-ERROR "
          + cause
          + (failureCause == 0 ? "" : " with TP-FCS 0x%02X".formatted(failureCause));
    }
  }

  /** Empty for what no handset sends. */
  static Optional<RpMessage> read(byte[] body) {
    if (body.length < 2) {
      return Optional.empty();
    }
    int reference = body[1] & 0xFF;
    return switch (body[0] & 0x07) {
      case 0 -> Optional.of(new Submission(reference));
      case 2 -> Optional.of(new Acknowledged(reference));
      case 4 -> Optional.of(Failed.read(body));
      case 6 -> Optional.of(new MemoryAvailable(reference));
      default -> Optional.empty();
    };
  }
}
