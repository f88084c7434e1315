package io.sippush.internal.server.monitor;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import io.sippush.internal.gateway.model.Attempt;
import io.sippush.internal.server.config.Config;
import io.sippush.sender.WireEvent;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Clock;
import java.time.Instant;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.slf4j.LoggerFactory;

class MonitorLimitsTest {
  private static Attempt failedAt(long second) {
    return new Attempt(
        1,
        Instant.ofEpochSecond(second),
        "sip",
        "sip:bob@example.test",
        "pager",
        "c",
        "failed",
        "",
        "");
  }

  @Test
  void failedAttemptsPast20ASecondAreCountedAndNotLogged() {
    Logger logger = (Logger) LoggerFactory.getLogger(AttemptLog.class);
    ListAppender<ILoggingEvent> lines = new ListAppender<>();
    lines.start();
    logger.addAppender(lines);
    logger.setAdditive(false);
    logger.setLevel(Level.INFO);
    try {
      AttemptLog log = new AttemptLog();
      IntStream.range(0, 23).forEach(n -> log.write("p", failedAt(1), false));
      log.write("p", failedAt(2), false);
    } finally {
      logger.setLevel(null);
      logger.setAdditive(true);
      logger.detachAppender(lines);
    }

    assertThat(lines.list).hasSize(20 + 2);
    assertThat(lines.list.get(20).getFormattedMessage()).startsWith("3 more attempts failed");
  }

  @Test
  void aHepCopyOver60000BytesIsCountedAndNotSent() throws IOException {
    try (DatagramSocket collector = new DatagramSocket(0, InetAddress.getLoopbackAddress())) {
      InetSocketAddress at = (InetSocketAddress) collector.getLocalSocketAddress();
      try (HepExporter hep = new HepExporter(new Config.Hep(at, 1), Clock.systemUTC())) {
        // The empty line after the head is four bytes.
        hep.see(new WireEvent(true, "tcp", at, at, "a".repeat(60_001 - 4), 0));
        hep.see(new WireEvent(true, "tcp", at, at, "b".repeat(60_000 - 4), 0));
        assertThat(hep.dropped.sum()).isEqualTo(1);
      }
      DatagramPacket copy = new DatagramPacket(new byte[65_535], 65_535);
      collector.setSoTimeout(20_000);
      collector.receive(copy);
      assertThat(new String(copy.getData(), 0, copy.getLength(), UTF_8))
          .endsWith("b".repeat(60_000 - 4) + "\r\n\r\n");
    }
  }
}
