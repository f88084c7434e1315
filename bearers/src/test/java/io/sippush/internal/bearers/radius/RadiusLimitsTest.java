package io.sippush.internal.bearers.radius;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.internal.bearers.BearerLimitsFixture;
import io.sippush.internal.gateway.model.TelephoneNumbers;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.time.Clock;
import java.time.Duration;
import org.junit.jupiter.api.Test;

class RadiusLimitsTest extends BearerLimitsFixture {
  private static final String SECRET = "secret";

  /** A signed Accounting-Request that is filled with Class attributes. */
  private static byte[] request(int id, int length) throws NoSuchAlgorithmException {
    ByteBuffer packet = ByteBuffer.allocate(length);
    packet.put((byte) 4).put((byte) id).putShort((short) length).position(20);
    while (packet.hasRemaining()) {
      int size = Math.min(200, packet.remaining());
      packet.put((byte) 25).put((byte) size).put(new byte[size - 2]);
    }
    MessageDigest md5 = MessageDigest.getInstance("MD5");
    md5.update(packet.array());
    return packet.put(4, md5.digest(SECRET.getBytes(UTF_8))).array();
  }

  @Test
  void aPacketOver4096BytesIsIgnored() throws Exception {
    RadiusSettings settings =
        new RadiusSettings(new InetSocketAddress(LOOPBACK, 0), SECRET, Duration.ofHours(1));
    Leases leases = new Leases(settings.lifetime(), Clock.systemUTC());
    try (AccountingServer server =
            new AccountingServer(
                settings,
                TelephoneNumbers.WITHOUT_COUNTRY,
                leases,
                number -> {},
                Clock.systemUTC());
        DatagramSocket nas = new DatagramSocket(0, LOOPBACK)) {
      server.start();
      nas.send(new DatagramPacket(request(1, 4097), 4097, server.address()));
      nas.send(new DatagramPacket(request(2, 4096), 4096, server.address()));

      byte[] response = new byte[20];
      nas.setSoTimeout(20_000);
      nas.receive(new DatagramPacket(response, response.length));
      assertThat(response).startsWith(5, 2);
    }
  }
}
