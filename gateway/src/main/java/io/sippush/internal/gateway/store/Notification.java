package io.sippush.internal.gateway.store;

import java.net.URI;
import java.util.Locale;

/**
 * A result notification that is still owed.
 *
 * @param endpoint the initiator and the server; each endpoint has its own share of the connections
 */
public record Notification(DeliveryKey key, String endpoint, long due, int attempts) {
  public static String endpointOf(String initiator, URI url) {
    return initiator + " " + (url.getHost() + ":" + url.getPort()).toLowerCase(Locale.ROOT);
  }

  /** No initiator's name has a space. */
  public static String initiatorOf(String endpoint) {
    return endpoint.substring(0, Math.max(0, endpoint.indexOf(' ')));
  }
}
