package io.sippush.testcore.conformance;

/** How a case, or an item of Appendix F, came out. */
public enum Verdict {
  PASSED,
  /** A SHALL is broken. */
  FAILED,
  /** A SHOULD is broken. */
  WARNING,
  /** Something that it needs did not happen, so nothing is known. */
  NOT_RUN,
  /** It is about something that the target does not claim to do. */
  NOT_APPLICABLE,
  /** It cannot be seen from outside the target. */
  NOT_OBSERVABLE
}
