package io.sippush.internal.wap;

/** The {@code message-state} of a push for one recipient. Every version has all nine. */
public enum MessageState {
  REJECTED,
  PENDING,
  DELIVERED,
  UNDELIVERABLE,
  EXPIRED,
  ABORTED,
  TIMEOUT,
  CANCELLED,
  UNKNOWN
}
