package io.sippush.internal.sip;

import io.sippush.internal.sip.message.SipResponse;
import java.util.OptionalInt;

/** How a request ended at one next hop. */
public sealed interface Leg {
  Fate fate();

  /** A final response came. */
  record Answered(SipResponse response) implements Leg {
    @Override
    public Fate fate() {
      return Fate.ofStatus(response.status());
    }
  }

  /**
   * None came. The reason is in words for an operator.
   *
   * @param ownStatus what we answer in the next hop's place, if the fault lay in the request
   */
  record Unanswered(String reason, Fate fate, OptionalInt ownStatus) implements Leg {}
}
