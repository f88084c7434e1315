package io.sippush.internal.gateway.model;

/** What we saw of a delivery, the weakest first. */
public enum Evidence {
  /** Something in the network took the push over. */
  NETWORK,
  /** The terminal accepted the request. */
  TERMINAL,
  /** The terminal fetched the content that we host. */
  FETCHED,
  /** The terminal reported every byte. */
  CONFIRMED
}
