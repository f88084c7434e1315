package io.sippush.internal.gateway.store;

/**
 * A result notification that is still owed.
 *
 * @param endpoint the initiator and the server; each endpoint has its own share of the connections
 */
public record Notification(DeliveryKey key, String endpoint, long due, int attempts) {}
