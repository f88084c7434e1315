package io.sippush.internal.sip.transport;

import io.sippush.featuretags.internal.HeaderText;
import io.sippush.gruu.internal.SipUri;
import java.util.Locale;
import java.util.Optional;

/** A SIP transport. */
public enum Transport {
  UDP,
  TCP,
  TLS;

  /** Reads a name such as the value of a {@code transport} parameter. */
  public static Transport parse(String name) {
    for (Transport transport : values()) {
      if (transport.name().equalsIgnoreCase(name)) {
        return transport;
      }
    }
    throw new IllegalArgumentException(
        HeaderText.excerpt(name) + " is not a SIP transport: use udp, tcp or tls");
  }

  /** The transport that a URI insists on, if it does. */
  public static Optional<Transport> namedBy(SipUri uri) {
    return uri.secure()
        ? Optional.of(TLS)
        : uri.parameters().get("transport").map(Transport::parse);
  }

  public boolean isReliable() {
    return this != UDP;
  }

  public int defaultPort() {
    return this == TLS ? 5061 : 5060;
  }

  /** The name as URIs write it. */
  public String parameter() {
    return name().toLowerCase(Locale.ROOT);
  }
}
