package io.sippush.internal.server.demo;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sippush.sender.WireEvent;
import io.sippush.testcore.Packet;
import io.sippush.testcore.internal.ladder.Message;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Collects what the core and the server see, and works out who was at the other end. */
final class Recorder {
  static final String INITIATOR = "initiator";
  static final String SERVER = "server";
  static final String CORE = "core";

  private static final Duration QUIET = Duration.ofMillis(120);
  private static final Pattern SENT_BY = Pattern.compile("^SIP/2.0/\\w+ [^;]*:(\\d+)");

  private record Seen(Instant at, WireEvent event) {}

  private final List<Packet> packets = new ArrayList<>();
  private final List<Seen> events = new ArrayList<>();
  private final Map<String, String> lanes = new HashMap<>();
  private final Set<String> unanswered = new HashSet<>();
  private boolean stopped;
  private long lastNanos = System.nanoTime();

  /** Says who listens at SIP addresses such as {@code udp://127.0.0.1:5070}. */
  synchronized void name(String lane, List<String> addresses) {
    addresses.forEach(address -> lanes.put(address.replaceFirst("://.*:", ":"), lane));
  }

  synchronized void stop() {
    stopped = true;
  }

  synchronized void fromCore(Packet packet) {
    if (stopped) {
      return;
    }
    packets.add(packet);
    String transaction = packet.header("Via").orElse("").replaceAll(".*?branch=([^;,]*).*", "$1");
    if (packet.startLine().matches("SIP/2.0 [2-6].*")) {
      unanswered.remove(transaction);
    } else if (!packet.startLine().startsWith("SIP/") && !packet.is("ACK")) {
      unanswered.add(transaction);
    }
    lastNanos = System.nanoTime();
  }

  /** The core has shown the server's SIP already. */
  synchronized void fromServer(WireEvent event) {
    if (!stopped && (event.transport().equals("msrp") || event.transport().equals("http"))) {
      events.add(new Seen(Instant.now(), event));
    }
  }

  /**
   * Waits until all requests are answered and SIP falls quiet, and takes what has passed since the
   * last time.
   *
   * @param terminal the one that any MSRP or content download was meant for
   */
  List<Message> take(int apiPort, String terminal) {
    long giveUp = System.nanoTime() + Duration.ofSeconds(5).toNanos();
    while (sinceLast() < QUIET.toNanos() && System.nanoTime() < giveUp) {
      LockSupport.parkNanos(QUIET.toNanos() - sinceLast());
    }
    return drain(apiPort, terminal);
  }

  private synchronized long sinceLast() {
    return unanswered.isEmpty() ? System.nanoTime() - lastNanos : 0;
  }

  private synchronized List<Message> drain(int apiPort, String terminal) {
    List<Message> messages = new ArrayList<>();
    for (Packet packet : packets) {
      String peer = laneOf(packet);
      String head =
          new String(packet.bytes(), 0, packet.bytes().length - packet.body().length, UTF_8);
      if (peer != null && !head.startsWith("SIP/2.0 100")) {
        messages.add(
            new Message(
                packet.at(),
                packet.sent() ? CORE : peer,
                packet.sent() ? peer : CORE,
                Message.Protocol.SIP,
                head,
                packet.body().length));
      }
    }
    for (Seen seen : events) {
      WireEvent event = seen.event();
      boolean api = event.local().getPort() == apiPort;
      // The demo's own status queries are no part of a delivery.
      if (!api || !event.head().matches("(GET|200) .*")) {
        String peer = api ? INITIATOR : terminal;
        Message.Protocol protocol =
            event.transport().equals("msrp") ? Message.Protocol.MSRP : Message.Protocol.HTTP;
        messages.add(
            new Message(
                seen.at(),
                event.sent() ? SERVER : peer,
                event.sent() ? peer : SERVER,
                protocol,
                event.head(),
                event.bodySize()));
      }
    }
    packets.clear();
    events.clear();
    return messages;
  }

  /** A TCP connection comes from any port, but the Via of a request on it names the listener. */
  private @Nullable String laneOf(Packet packet) {
    String source = packet.transport() + ":" + packet.peer().getPort();
    Matcher via = SENT_BY.matcher(packet.header("Via").orElse(""));
    if (!packet.sent() && !packet.startLine().startsWith("SIP/") && via.find()) {
      lanes.computeIfAbsent(source, unknown -> lanes.get(packet.transport() + ":" + via.group(1)));
    }
    return lanes.get(source);
  }
}
