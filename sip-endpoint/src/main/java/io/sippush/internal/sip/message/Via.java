package io.sippush.internal.sip.message;

import io.sippush.featuretags.internal.Parameters;
import io.sippush.gruu.internal.Binding;
import java.time.Duration;
import java.util.Locale;

/**
 * One Via value (RFC 3261 20.42).
 *
 * @param protocol such as {@code SIP/2.0/UDP}
 */
public record Via(String protocol, String sentBy, Parameters parameters) {
  public static final String MAGIC_COOKIE = "z9hG4bK";

  public static Via parse(String value) {
    int semicolon = value.indexOf(';');
    String head =
        (semicolon < 0 ? value : value.substring(0, semicolon)).replace('\t', ' ').strip();
    int transport = head.lastIndexOf('/') + 1;
    while (transport < head.length() && head.charAt(transport) == ' ') {
      transport++;
    }
    int space = head.indexOf(' ', transport);
    if (transport == 0 || space < 0) {
      throw new IllegalArgumentException("Malformed Via");
    }
    return new Via(
        head.substring(0, space).replace(" ", ""),
        head.substring(space).replace(" ", ""),
        Parameters.parse(semicolon < 0 ? "" : value.substring(semicolon)));
  }

  public String branch() {
    return parameters.get("branch").orElse("");
  }

  public String host() {
    return portColon() < 0 ? sentBy : sentBy.substring(0, portColon());
  }

  /** The port of sent-by, or the default one if it has none that is usable. */
  public int port() {
    return Binding.seconds(portColon() < 0 ? "" : sentBy.substring(portColon() + 1))
        .map(Duration::toSeconds)
        .filter(port -> port > 0 && port <= 65535)
        .map(Long::intValue)
        .orElse(protocol.toUpperCase(Locale.ROOT).endsWith("/TLS") ? 5061 : 5060);
  }

  private int portColon() {
    return sentBy.indexOf(':', sentBy.indexOf(']') + 1);
  }

  @Override
  public String toString() {
    return protocol + " " + sentBy + parameters;
  }
}
