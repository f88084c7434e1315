package io.sippush.internal.sip.transport;

import io.netty.util.NetUtil;
import io.sippush.featuretags.internal.HeaderText;
import io.sippush.featuretags.internal.Parameters;
import io.sippush.gruu.internal.SipUri;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Where a message comes from or goes to.
 *
 * @param socket for TLS, its host name is the one that the peer's certificate must show
 */
public record TransportAddress(Transport transport, InetSocketAddress socket) {
  private static final Pattern FORM =
      Pattern.compile("(\\w+)://(\\[[^]]+]|[^:/\\[]+)(?::(\\d{1,5}))?/?");

  /** Reads {@code udp://127.0.0.1:5070} or {@code tcp://[::1]:5070}. May look up a host name. */
  public static TransportAddress parse(String text) {
    Matcher form = FORM.matcher(text.strip());
    if (!form.matches()) {
      throw new IllegalArgumentException(
          HeaderText.excerpt(text) + " is not an address such as udp://127.0.0.1:5070");
    }
    Transport transport = Transport.parse(form.group(1));
    int port = form.group(3) == null ? transport.defaultPort() : Integer.parseInt(form.group(3));
    try {
      return new TransportAddress(
          transport, new InetSocketAddress(InetAddress.getByName(form.group(2)), port));
    } catch (UnknownHostException e) {
      throw new IllegalArgumentException(
          "the host of " + HeaderText.excerpt(text) + " is unknown", e);
    }
  }

  /** An address that was found for a host name, which a TLS certificate must then show. */
  public static TransportAddress named(
      Transport transport, String host, InetAddress address, int port) {
    try {
      String name = transport == Transport.TLS && literal(host).isEmpty() ? host : null;
      return new TransportAddress(
          transport,
          new InetSocketAddress(InetAddress.getByAddress(name, address.getAddress()), port));
    } catch (UnknownHostException e) {
      throw new IllegalStateException("an address has 4 or 16 bytes", e);
    }
  }

  /** For TLS, the host name that the peer must prove, if it is known by one. */
  public Optional<String> certifiedName() {
    return transport == Transport.TLS
        ? Optional.of(socket.getHostString()).filter(name -> literal(name).isEmpty())
        : Optional.empty();
  }

  /** The address that the text spells out; empty for a host name. Never asks DNS. */
  public static Optional<InetAddress> literal(String host) {
    return Optional.ofNullable(NetUtil.createInetAddressFromIpAddressString(host));
  }

  /** An address as a URI writes it. */
  public static String host(InetAddress address) {
    String text = NetUtil.toAddressString(address);
    return address instanceof Inet6Address ? "[" + text + "]" : text;
  }

  public InetAddress address() {
    return socket.getAddress();
  }

  public int port() {
    return socket.getPort();
  }

  public TransportAddress over(Transport other) {
    return new TransportAddress(other, socket);
  }

  public TransportAddress withPort(int port) {
    return new TransportAddress(transport, new InetSocketAddress(address(), port));
  }

  public String hostPort() {
    return host(address()) + ":" + port();
  }

  /** A SIP URI that leads here. */
  public SipUri toUri() {
    Parameters parameters = Parameters.NONE.with("transport", transport.parameter());
    return certifiedName()
        .map(name -> new SipUri(false, "", name, port(), parameters.with("maddr", host(address()))))
        .orElseGet(() -> new SipUri(false, "", host(address()), port(), parameters));
  }

  @Override
  public String toString() {
    return transport.parameter() + "://" + hostPort();
  }
}
