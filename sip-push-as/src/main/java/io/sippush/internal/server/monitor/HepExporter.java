package io.sippush.internal.server.monitor;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sippush.internal.server.config.Config;
import io.sippush.sender.WireEvent;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.time.Clock;
import java.time.Instant;
import java.util.concurrent.atomic.LongAdder;

/** Copies SIP messages, without pushed content, to a HEPv3 collector such as Homer. */
final class HepExporter implements AutoCloseable {
  private static final int MAX_PAYLOAD = 60_000;

  // The generic chunk types of HEPv3.
  private static final int FAMILY = 1;
  private static final int PROTOCOL = 2;
  private static final int SOURCE_IPV4 = 3;
  private static final int SOURCE_IPV6 = 5;
  private static final int SOURCE_PORT = 7;
  private static final int DESTINATION_PORT = 8;
  private static final int SECONDS = 9;
  private static final int MICROSECONDS = 10;
  private static final int PAYLOAD_TYPE = 11;
  private static final int NODE = 12;
  private static final int PAYLOAD = 15;

  final LongAdder dropped = new LongAdder();
  private final Config.Hep settings;
  private final Clock clock;
  private final DatagramChannel channel;

  HepExporter(Config.Hep settings, Clock clock) throws IOException {
    this.settings = settings;
    this.clock = clock;
    channel = DatagramChannel.open();
    channel.configureBlocking(false);
  }

  /** Never waits: what the socket has no room for is counted and dropped. */
  void see(WireEvent event) {
    if (event.transport().equals("msrp")) {
      return;
    }
    byte[] payload =
        (event.head().replace("\n", "\r\n") + "\r\n\r\n" + event.sdp()).getBytes(UTF_8);
    try {
      if (payload.length > MAX_PAYLOAD
          || channel.send(packet(event, payload), settings.collector()) == 0) {
        dropped.increment();
      }
    } catch (IOException e) {
      dropped.increment();
    }
  }

  private ByteBuffer packet(WireEvent event, byte[] payload) {
    var source = event.sent() ? event.local() : event.remote();
    var destination = event.sent() ? event.remote() : event.local();
    int size = event.remote().getAddress().getAddress().length;
    int addresses = size == 4 ? SOURCE_IPV4 : SOURCE_IPV6;
    Instant now = clock.instant();
    ByteBuffer out = ByteBuffer.allocate(payload.length + 160);
    out.put("HEP3".getBytes(UTF_8)).putShort((short) 0);
    chunk(out, FAMILY, 1).put((byte) (size == 4 ? 2 : 10));
    chunk(out, PROTOCOL, 1).put((byte) (event.transport().equals("udp") ? 17 : 6));
    chunk(out, addresses, size).put(bytes(source.getAddress(), size));
    chunk(out, addresses + 1, size).put(bytes(destination.getAddress(), size));
    chunk(out, SOURCE_PORT, 2).putShort((short) source.getPort());
    chunk(out, DESTINATION_PORT, 2).putShort((short) destination.getPort());
    chunk(out, SECONDS, 4).putInt((int) now.getEpochSecond());
    chunk(out, MICROSECONDS, 4).putInt(now.getNano() / 1000);
    chunk(out, PAYLOAD_TYPE, 1).put((byte) 1); // SIP
    chunk(out, NODE, 4).putInt(settings.nodeId());
    chunk(out, PAYLOAD, payload.length).put(payload);
    return out.putShort(4, (short) out.position()).flip();
  }

  /** A listener on "any" may be of another family than its peer. */
  private static byte[] bytes(InetAddress address, int size) {
    byte[] bytes = address.getAddress();
    return bytes.length == size ? bytes : new byte[size];
  }

  private static ByteBuffer chunk(ByteBuffer out, int type, int size) {
    return out.putShort((short) 0).putShort((short) type).putShort((short) (6 + size));
  }

  @Override
  public void close() {
    try {
      channel.close();
    } catch (IOException e) {
      dropped.increment();
    }
  }
}
