package io.sippush.internal.gateway.model;

/** Whether the gateway takes submissions. */
public enum Readiness {
  STARTING,
  READY,
  /** The store cannot be written. The gateway keeps trying. */
  STORE_FAILING,
  /** Draining, or closed. */
  STOPPING
}
