package io.sippush.sender.internal.presence;

/** What a piece of news means for the user's reg-event subscription, weakest first. */
public enum Doubt {
  NONE,
  /** A notifier that still has the subscription reports this too. If none does, refresh it. */
  AWAIT_NOTIFY,
  /** Only the notifier can settle it: ask for full state now. */
  REFRESH;

  public Doubt or(Doubt other) {
    return compareTo(other) >= 0 ? this : other;
  }

  /** After a change that came to us by another way than NOTIFY. */
  static Doubt unlessNotified(UserPresence user, long at) {
    return user.terminals.isListed()
            && user.log.hasReportSince(SourceReport.Source.REGINFO, at - PresenceTimes.SIMULTANEOUS)
        ? NONE
        : AWAIT_NOTIFY;
  }
}
