package io.sippush.sender.internal.presence;

import io.sippush.featuretags.PushResource;
import java.util.List;

/**
 * What kinds of terminal a push may meet, by what they have announced.
 *
 * @param takesResource whether one has announced the push's resource
 * @param hasNotSaid whether one has not said which resources it takes, or none is known
 * @param mayBeOrdinary whether one has announced no push resource at all, or none is known
 * @param sms the most hopeful answer of any, which is no only if it is proven that there are no
 *     others
 */
public record TerminalKinds(
    boolean takesResource, boolean hasNotSaid, boolean mayBeOrdinary, SmsSupport sms) {
  static final TerminalKinds NONE = new TerminalKinds(false, false, false, SmsSupport.NOT_TAKEN);

  static TerminalKinds of(List<KnownTerminal> known, boolean complete, PushResource resource) {
    boolean takesResource = false;
    boolean hasNotSaid = known.isEmpty();
    boolean ordinary = false;
    SmsSupport sms = complete && !known.isEmpty() ? SmsSupport.NOT_TAKEN : SmsSupport.UNSTATED;
    for (KnownTerminal terminal : known) {
      StatedResources stated = terminal.resources();
      hasNotSaid |= stated == null;
      ordinary |= stated != null && stated.ids().isEmpty();
      takesResource |= stated != null && stated.ids().contains(resource);
      sms =
          sms == SmsSupport.TAKEN || terminal.sms() == SmsSupport.NOT_TAKEN ? sms : terminal.sms();
    }
    return new TerminalKinds(takesResource, hasNotSaid, ordinary || hasNotSaid, sms);
  }
}
