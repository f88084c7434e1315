package io.sippush.internal.gateway.store;

import io.sippush.internal.gateway.model.Content;
import org.jspecify.annotations.Nullable;

/**
 * What the purge needs to know of a push whose addresses have all finished.
 *
 * @param inUse whether a content URL, a notification or a group's members still need it
 */
public record FinishedPush(
    long id, int addresses, long inlineBytes, Content.@Nullable Large large, boolean inUse) {}
