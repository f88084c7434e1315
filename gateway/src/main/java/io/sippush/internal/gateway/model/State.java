package io.sippush.internal.gateway.model;

/** PAP's message states. All but the first are final. */
public enum State {
  PENDING,
  DELIVERED,
  UNDELIVERABLE,
  EXPIRED,
  ABORTED,
  TIMEOUT,
  CANCELLED;

  /** The name in PAP and JSON. */
  public String token() {
    return Tokens.of(this);
  }
}
