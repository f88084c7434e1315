package io.sippush.internal.gateway.store;

import java.util.Collection;
import java.util.Map;

/**
 * What waits in the store, or a change to that.
 *
 * @param pending unfinished deliveries, by initiator
 */
public record Totals(Map<String, Long> pending, Collection<LaneCount> lanes) {}
