package io.sippush.testcore.conformance.internal;

/** Something that crossed the wire. */
interface Wire {
  /** Its bytes, exactly. */
  String text();
}
