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
 */
record RecentChanges(long arrivedAt, long unnamedAt, int unnamed, long describedAt) {
  static final RecentChanges NONE = new RecentChanges(0, 0, 0, 0);

  private static final int MOST_COUNTED = 64;

  RecentChanges arrived(long at) {
    return new RecentChanges(at, unnamedAt, unnamed, describedAt);
  }

  RecentChanges unnamedRegister(long at) {
    return new RecentChanges(arrivedAt, at, Math.min(unnamed + 1, MOST_COUNTED), describedAt);
  }

  RecentChanges negotiated() {
    return new RecentChanges(arrivedAt, unnamedAt, Math.max(unnamed - 1, 0), describedAt);
  }

  RecentChanges described(@Nullable StatedResources before, @Nullable StatedResources now) {
    return now == null || (before != null && before.ids().equals(now.ids()))
        ? this
        : new RecentChanges(arrivedAt, unnamedAt, unnamed, now.at());
  }

  /**
   * Whether a terminal has only just said what it takes, with no sign of another. The list that
   * will show whether there is one may still be on its way.
   */
  boolean isSettling(long now) {
    return unnamed == 0 && describedAt + PresenceTimes.OVERTAKING > now;
  }
}
