package io.sippush.sender.internal.presence;

/**
 * The last thing that one source said of a user, for the operator to read.
 *
 * @param number what the kind's sentence counts or quotes
 */
public record SourceReport(Kind kind, long at, long number) {

  /** Who can say something of a user. */
  public enum Source {
    THIRD_PARTY_REGISTER,
    ENCLOSED_REGISTER,
    ENCLOSED_RESPONSE,
    SUBSCRIPTION,
    REGINFO,
    OPTIONS,
    PUSH_ANSWER
  }

  /** Saved presence keeps the ordinal, so new ones go last. */
  public enum Kind {
    REGISTERED(Source.THIRD_PARTY_REGISTER, "A terminal is registered for %d s."),
    DEREGISTERED(Source.THIRD_PARTY_REGISTER, "A terminal has left. Others may remain."),
    RELAYED_REGISTER(
        Source.THIRD_PARTY_REGISTER,
        "A REGISTER came by way of an address that is not trusted, so it is only a hint."),
    CONTACT_ADDED(Source.ENCLOSED_REGISTER, "Push resources in the terminal's Contact: %d."),
    CONTACT_REMOVED(Source.ENCLOSED_REGISTER, "The terminal asked to be de-registered."),
    BINDINGS(Source.ENCLOSED_RESPONSE, "Contacts that the registrar has: %d."),
    SUBSCRIPTION_REFUSED(Source.SUBSCRIPTION, "Our reg-event SUBSCRIBE was refused with %d."),
    SUBSCRIPTION_REJECTED(Source.SUBSCRIPTION, "The notifier rejected our subscription."),
    SUBSCRIPTION_FAILED(Source.SUBSCRIPTION, "Our reg-event SUBSCRIBE failed with %d."),
    SUBSCRIPTION_UNANSWERED(
        Source.SUBSCRIPTION, "Our reg-event SUBSCRIBE got no answer, or no NOTIFY."),
    CONTACTS(Source.REGINFO, "Active contacts: %d."),
    RELAYED_CONTACTS(
        Source.REGINFO,
        "Active contacts: %d. The notifier is not shown to be the core, so this alone proves nothing."),
    NOT_LISTED(Source.REGINFO, "The document does not list this user's contacts."),
    NEGOTIATED(Source.OPTIONS, "Push resources that the terminal takes: %d."),
    DELIVERED(Source.PUSH_ANSWER, "A terminal took a push."),
    MISSED(Source.PUSH_ANSWER, "A push was answered %d."),
    UNANSWERED(Source.PUSH_ANSWER, "A push to one terminal got no answer.");

    private final Source source;
    private final String sentence;

    Kind(Source source, String sentence) {
      this.source = source;
      this.sentence = sentence;
    }
  }

  public Source source() {
    return kind.source;
  }

  public String sentence() {
    return kind.sentence.replace("%d", Long.toString(number));
  }
}
