package io.sippush.internal.sip;

import io.sippush.featuretags.internal.HeaderText;
import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.sip.transport.Transport;
import io.sippush.internal.sip.transport.TransportAddress;
import java.io.IOException;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Works out the addresses that an agent's builder was not told. All of it may block on DNS. */
public final class Addresses {
  private Addresses() {}

  /** Reads a next hop: a SIP URI, or {@code host:port} for short. */
  public static SipUri nextHop(String text) {
    Matcher listenerStyle = Pattern.compile("(?i)(udp|tcp|tls)://(.*)").matcher(text.strip());
    String uri =
        listenerStyle.matches()
            ? listenerStyle.group(2) + ";transport=" + listenerStyle.group(1)
            : text.strip();
    SipUri hop = SipUri.parse(SipUri.isSip(uri) ? uri : "sip:" + uri);
    hop.parameters().get("transport").ifPresent(Transport::parse);
    return hop;
  }

  /**
   * The addresses of these next hops, by any transport. One that DNS does not know is left out,
   * unless all are.
   */
  public static List<InetAddress> of(List<SipUri> hops, Dns dns) throws UnknownHostException {
    List<InetAddress> addresses = new ArrayList<>();
    UnknownHostException unknown = null;
    for (SipUri hop : hops) {
      try {
        dns.locate(hop, List.of(Transport.values()))
            .forEach(found -> addresses.add(found.address().address()));
      } catch (UnknownHostException e) {
        unknown = e;
      }
    }
    if (unknown != null && addresses.isEmpty()) {
      throw unknown;
    }
    return addresses;
  }

  public static InetAddress localToward(SipUri hop) throws IOException {
    return localToward(of(List.of(hop), new Dns(List.of())).get(0));
  }

  /** The address of ours from which packets to the next hop leave. Nothing is sent to find out. */
  public static InetAddress localToward(InetAddress peer) throws IOException {
    try (DatagramSocket probe = new DatagramSocket()) {
      probe.connect(new InetSocketAddress(peer, 5060));
      return probe.getLocalAddress().isAnyLocalAddress() ? peer : probe.getLocalAddress();
    }
  }

  /** UDP and TCP on one free port. */
  public static List<TransportAddress> anyPort(InetAddress address) {
    InetSocketAddress socket = new InetSocketAddress(address, 0);
    return List.of(
        new TransportAddress(Transport.UDP, socket), new TransportAddress(Transport.TCP, socket));
  }

  /** Reads {@code host:port}. */
  public static InetSocketAddress socket(String text) {
    if (!text.strip().matches(".+:\\d{1,5}") || text.contains("/")) {
      throw new IllegalArgumentException(
          HeaderText.excerpt(text) + " is not an address such as 127.0.0.1:2855");
    }
    return TransportAddress.parse("tcp://" + text.strip()).socket();
  }
}
