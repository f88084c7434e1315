package io.sippush.sender.internal.presence;

/** What one rule makes of one user. */
record RuleResult(UserPresence user, Doubt doubt) {
  RuleResult(UserPresence user) {
    this(user, Doubt.NONE);
  }
}
