package io.sippush.internal.sip.jain;

/** The way out for one transaction's messages. */
public interface Wire {
  boolean isReliable();

  void send(byte[] bytes);
}
