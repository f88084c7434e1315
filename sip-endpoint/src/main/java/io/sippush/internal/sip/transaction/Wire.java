package io.sippush.internal.sip.transaction;

/** The way out for one transaction's messages. */
public interface Wire {
  boolean isReliable();

  void send(byte[] bytes);
}
