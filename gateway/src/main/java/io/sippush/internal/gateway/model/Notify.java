package io.sippush.internal.gateway.model;

import java.net.URI;

/**
 * Where result notifications go.
 *
 * @param format {@link #JSON}, or the name of a format that the gateway was built with
 */
public record Notify(URI url, String format) {
  /** The signed webhook. */
  public static final String JSON = "json";
}
