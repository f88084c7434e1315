package io.sippush.internal.gateway.model;

/** What a terminal sent back for a confirmed-with-response push. */
public record Reply(String contentType, byte[] bytes) {}
