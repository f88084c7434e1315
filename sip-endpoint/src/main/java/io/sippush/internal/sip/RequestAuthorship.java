package io.sippush.internal.sip;

import io.sippush.featuretags.internal.Parameters;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.Via;
import io.sippush.internal.sip.transport.TransportAddress;
import java.net.InetAddress;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * Tells a request that a trusted peer wrote from one that it only passed on. Each proxy records
 * where it got the request from (RFC 3261 18.2.1), so Via can be believed from the top down, for as
 * long as it names trusted addresses.
 */
public enum RequestAuthorship {
  TRUSTED_PEER,
  /**
   * Two hops share a trusted host, so the first could be a terminal, or a gateway for terminals.
   */
  TRUSTED_HOST,
  ANYONE;

  static RequestAuthorship of(
      SipRequest request, InetAddress source, Predicate<InetAddress> trusted) {
    List<String> vias = request.headers().list("Via");
    RequestAuthorship author = TRUSTED_PEER;
    InetAddress proxy = source;
    for (String value : vias.subList(1, vias.size())) {
      List<InetAddress> claimed = addressesIn(value);
      if (claimed.isEmpty() || !claimed.stream().allMatch(trusted)) {
        return ANYONE;
      }
      author = claimed.contains(proxy) ? TRUSTED_HOST : author;
      proxy = claimed.get(claimed.size() - 1);
    }
    return author;
  }

  /** Sent-by and every received: the hop itself may have written all but one of them. */
  private static List<InetAddress> addressesIn(String value) {
    try {
      Via via = Via.parse(value);
      return Stream.concat(
              Stream.of(via.host()),
              via.parameters().all().stream()
                  .filter(parameter -> parameter.name().equalsIgnoreCase("received"))
                  .map(Parameters.Parameter::value))
          .flatMap(host -> TransportAddress.literal(host).stream())
          .toList();
    } catch (IllegalArgumentException unreadable) {
      return List.of();
    }
  }
}
