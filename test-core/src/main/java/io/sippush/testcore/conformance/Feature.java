package io.sippush.testcore.conformance;

/** What a target is declared to support. Cases for anything else do not apply. */
public enum Feature {
  /** Pushes by MESSAGE (8.1). */
  PAGER,
  /** Pushes by INVITE and MSRP (8.2). */
  SESSION,
  /** Capability delivery by OPTIONS (5). */
  OPTIONS,
  /** The receiver has a User Agent Profile. */
  UAPROF,
  /** The sender can be told to cancel a push. */
  CANCEL,
  /** The sender can be told to send two files in one session. */
  SEVERAL_FILES,
  /** The receiver takes every media type, so it has none to refuse. */
  ANY_TYPE,
  /** The target trusts every identity that the core asserts. */
  ANY_IDENTITY,
  /** The sender serves whatever resource a terminal asks for. */
  ANY_RESOURCE
}
