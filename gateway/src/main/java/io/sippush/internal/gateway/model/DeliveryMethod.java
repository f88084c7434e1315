package io.sippush.internal.gateway.model;

/** PAP's delivery methods (PPG 5.1.2.2.5). */
public enum DeliveryMethod {
  UNCONFIRMED,
  CONFIRMED,
  CONFIRMED_WITH_RESPONSE,
  /** Unconfirmed, and attempted no more than once. */
  ONESHOT;

  public boolean isConfirmed() {
    return this == CONFIRMED || this == CONFIRMED_WITH_RESPONSE;
  }
}
