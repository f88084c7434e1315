package io.sippush.internal.gateway.model;

/**
 * A push that is on disk.
 *
 * @param repeat whether an earlier submission with the same idempotency key put it there
 */
public record Accepted(String id, boolean repeat) {}
