package io.sippush.testcore.conformance;

/** What the target is. */
public enum Role {
  /** A Push Sender Agent. */
  SENDER,
  /** A Push Receiver Agent. */
  RECEIVER
}
