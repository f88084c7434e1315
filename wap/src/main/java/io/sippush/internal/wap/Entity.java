package io.sippush.internal.wap;

/** A body held in memory, with its Content-Type. */
public record Entity(String contentType, byte[] body) {}
