package io.sippush.internal.sip.dispatch;

/**
 * What a request takes from a server.
 *
 * @param bulk whether its bytes matter more than its being one request, as a session's do
 */
public record Demand(long bytes, boolean bulk) {}
