package io.sippush.sender.internal.presence;

/** The place of a terminal's own REGISTER among those with its Call-ID (RFC 3261 10.3 step 7). */
public record RegisterSequence(char callIdHash, long number) {
  public static final RegisterSequence UNKNOWN = new RegisterSequence('\0', 0);

  public static RegisterSequence of(String callId, long number) {
    return new RegisterSequence((char) callId.hashCode(), number);
  }

  boolean isBefore(RegisterSequence other) {
    return number > 0 && callIdHash == other.callIdHash && number < other.number;
  }
}
