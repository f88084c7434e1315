package io.sippush.internal.gateway.model;

/**
 * How busy the gateway is.
 *
 * @param pending deliveries that have no final state
 * @param ready those that wait for nothing but their turn, counting at most 100 for a recipient
 * @param stalled recipients whose pushes wait for the core
 */
public record Load(long pending, long ready, int inFlight, long stalled) {}
