package io.sippush.sender.internal.presence;

import org.jspecify.annotations.Nullable;

/**
 * What has lately happened to a user's terminals that no list of contacts has covered. Each time is
 * 0 if there is none.
 *
 * @param arrivedAt when a terminal arrived that no reginfo has confirmed since
 * @param unnamedAt when a REGISTER last said that something changed, but not what
 * @param unnamed how many of those no OPTIONS has accounted for
 * @param describedAt when a terminal last named other resources than before
 * @param grants how many more of those REGISTERs granted a registration than ended one
 * @param grantedUntil when the longest of those grants runs out
 */
record RecentChanges(
    long arrivedAt, long unnamedAt, int unnamed, long describedAt, int grants, long grantedUntil) {
  static final RecentChanges NONE = new RecentChanges(0, 0, 0, 0, 0, 0);
  private static final int MOST_COUNTED = 64;

  RecentChanges arrived(long at) {
    return new RecentChanges(at, unnamedAt, unnamed, describedAt, grants, grantedUntil);
  }

  RecentChanges unnamedRegister(long at) {
    return new RecentChanges(
        arrivedAt, at, Math.min(unnamed + 1, MOST_COUNTED), describedAt, grants, grantedUntil);
  }

  RecentChanges negotiated() {
    return new RecentChanges(
        arrivedAt, unnamedAt, Math.max(unnamed - 1, 0), describedAt, grants, grantedUntil);
  }

  RecentChanges described(@Nullable StatedResources before, @Nullable StatedResources now) {
    return now == null || (before != null && before.ids().equals(now.ids()))
        ? this
        : describedAt(now.at());
  }

  private RecentChanges describedAt(long at) {
    return new RecentChanges(arrivedAt, unnamedAt, unnamed, at, grants, grantedUntil);
  }

  /** Counts a REGISTER that names no contact. A grant of 0 ends a registration. */
  RecentChanges granted(long seconds, long at) {
    int open = (at < grantedUntil ? grants : 0) + (seconds > 0 ? 1 : -1);
    return open <= 0
        ? withoutGrants()
        : withGrants(Math.min(open, MOST_COUNTED), Math.max(grantedUntil, at + seconds));
  }

  RecentChanges withoutGrants() {
    return withGrants(0, 0);
  }

  private RecentChanges withGrants(int open, long until) {
    return new RecentChanges(arrivedAt, unnamedAt, unnamed, describedAt, open, until);
  }

  /** Whether a grant is still running that may be a terminal's which has not left. */
  boolean mayHideTerminal(long now) {
    return now < grantedUntil;
  }

  /**
   * Whether a terminal has only just said what it takes, with no sign of another. The list that
   * will show whether there is one may still be on its way.
   */
  boolean isSettling(long now) {
    return unnamed == 0 && describedAt > 0 && settlesAt() > now;
  }

  long settlesAt() {
    return describedAt > 0 ? describedAt + PresenceTimes.OVERTAKING : Long.MAX_VALUE;
  }

  RecentChanges at(long now) {
    return settlesAt() > now ? this : describedAt(0);
  }
}
