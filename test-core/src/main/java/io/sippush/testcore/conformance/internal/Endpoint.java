package io.sippush.testcore.conformance.internal;

import io.sippush.internal.sip.transport.Transport;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** An address that the tester gave. */
public record Endpoint(Transport transport, InetSocketAddress socket) {
  private static final Pattern FORM =
      Pattern.compile("(?i)(?:(udp|tcp|tls)://)?(\\[[0-9a-f:.]+]|[\\w.-]+):(\\d{1,5})");

  public static Endpoint parse(String text) {
    Matcher form = FORM.matcher(text.strip());
    if (!form.matches() || Integer.parseInt(form.group(3)) > 65_535) {
      throw new IllegalArgumentException(
          '"'
              + Text.line(text)
              + "\" is not an address such as udp://192.0.2.4:5060 or tcp://192.0.2.4:5060");
    }
    return new Endpoint(
        form.group(1) == null ? Transport.UDP : Transport.parse(form.group(1)),
        new InetSocketAddress(host(form.group(2)), Integer.parseInt(form.group(3))));
  }

  public static InetSocketAddress listener(String text) {
    InetSocketAddress socket = parse(text).socket();
    if (socket.getAddress().isAnyLocalAddress()) {
      throw new IllegalArgumentException(
          "listen on one address, not on all: it is written into Via, SDP and URLs");
    }
    return socket;
  }

  public static InetAddress host(String name) {
    try {
      return InetAddress.getByName(name);
    } catch (UnknownHostException e) {
      throw new IllegalArgumentException("the host " + Text.line(name) + " is unknown", e);
    }
  }

  static String hostPort(InetAddress host, int port) {
    String text = host.getHostAddress();
    return (text.contains(":") ? "[" + text + "]" : text) + ":" + port;
  }

  String hostPort() {
    return hostPort(socket.getAddress(), socket.getPort());
  }

  boolean isStream() {
    return transport.isReliable();
  }

  String transportParameter() {
    return isStream() ? ";transport=" + transport.parameter() : "";
  }

  String route() {
    return "<sip:" + hostPort() + transportParameter() + ";lr>";
  }

  @Override
  public String toString() {
    return transport.parameter() + "://" + hostPort();
  }
}
