package io.sippush.internal.gateway.model;

/** PAP's priorities, the most urgent first. The store keeps the ordinal. */
public enum Priority {
  HIGH,
  MEDIUM,
  LOW
}
