package io.sippush.internal.gateway.store.postgres;

/** The advisory locks, in the order in which a transaction may take them. */
final class Locks {
  /** "push" in ASCII, to keep clear of other programs' locks. */
  private static final int OURS = 0x70757368;

  /** Held by whoever creates or migrates the schema, until its connection closes. */
  static final String SCHEMA = "SELECT pg_advisory_lock(" + OURS + ", 0)";

  /** Has the transactions that are no turns of an engine run one at a time. */
  static final String CHORES = "SELECT pg_advisory_xact_lock(" + OURS + ", 1)";

  /** Every writing transaction has this, or {@link #ALONE}. */
  static final String AMONG_OTHERS = "SELECT pg_advisory_xact_lock_shared(" + OURS + ", 2)";

  static final String ALONE = "SELECT pg_advisory_xact_lock(" + OURS + ", 2)";
  static final String JOURNAL = "SELECT pg_advisory_xact_lock(" + OURS + ", 3)";

  private Locks() {}
}
