package io.sippush.internal.gateway.model;

/** Names one of an initiator's pushes. */
public sealed interface PushRef {
  /** By the id that the gateway gave it. */
  record Id(String id) implements PushRef {}

  /** By the initiator's own PAP push-id or idempotency key. */
  record PushId(String pushId) implements PushRef {}
}
