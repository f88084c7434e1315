package io.sippush.internal.gateway.store;

import io.sippush.internal.gateway.model.Priority;
import java.util.Map;

/**
 * What waits in the store.
 *
 * @param pending unfinished deliveries, by initiator
 * @param ready deliveries that wait only for their turn
 */
public record Totals(Map<String, Long> pending, Map<Priority, Long> readyLanes, long ready) {}
