package io.sippush.internal.gateway.engine;

import io.sippush.internal.gateway.model.Cancellation;
import java.util.List;

/**
 * What one turn could do about a cancellation.
 *
 * @param undecided whether an attempt has been asked to stop, so that a later turn may do more
 */
public record CancelResults(List<Cancellation> results, boolean undecided) {}
