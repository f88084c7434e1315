package io.sippush.samples;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.internal.sip.testing.FreePorts;
import io.sippush.receiver.PushReceiver;
import io.sippush.sender.Outcome;
import io.sippush.sender.PushSender;
import io.sippush.testcore.TestCore;
import io.sippush.testcore.TestCoreExtension;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;

/** The enablers' samples reach a terminal, and tshark reads what they sent. */
@ExtendWith(TestCoreExtension.class)
class EnablerSamplesIT {
  private static final String BOB = "sip:bob@example.test";
  private static final String PSA = "sip:psa@example.test";

  @TempDir Path folder;
  private PushReceiver terminal;

  @BeforeEach
  void register(TestCore core) throws IOException {
    terminal =
        PushReceiver.builder()
            .identity(BOB)
            .core(core.uri())
            .trustedSenders(any -> true)
            .on("mms.ua", push -> {})
            .on("ulp.ua", push -> {})
            .build();
    terminal.registered().join();
  }

  @AfterEach
  void deregister() {
    terminal.close();
  }

  @Test
  void anMmsNotification(TestCore core) throws Exception {
    try (PushSender sender = PushSender.builder().identity(PSA).core(core.uri()).build()) {
      assertThat(
              SendMmsNotification.send(
                      sender, BOB, "+15555550123", "m1", "http://mmsc.example.test/m1", 48_000)
                  .join())
          .isInstanceOf(Outcome.Delivered.class);
    }

    assertThat(decodedMessage(core))
        .contains(
            "m-notification-ind",
            "Transaction-ID: m1",
            "From: +15555550123/TYPE=PLMN",
            "Size: 48000",
            "Expiry: 259200",
            "Content-Location: http://mmsc.example.test/m1");
  }

  @Test
  void aSuplInitFromAProgramWithItsOwnStack(TestCore core) throws Exception {
    try (LocationServer server = new LocationServer(core.uri(), FreePorts.next())) {
      assertThat(server.locate(BOB, 0xcafe0001).join()).isInstanceOf(Outcome.Delivered.class);
    }

    assertThat(decodedMessage(core))
        .contains(
            "msSUPLINIT",
            "maj: 2",
            "sessionID: cafe0001",
            "ipv4Address: 127.0.0.1",
            "posMethod: agpsSETassisted",
            "sLPMode: proxy");
  }

  private String decodedMessage(TestCore core) throws Exception {
    byte[] message = core.await(packet -> packet.is("MESSAGE")).bytes();
    Files.writeString(
        folder.resolve("hex"), "0000 " + HexFormat.ofDelimiter(" ").formatHex(message) + "\n");
    Process tshark =
        new ProcessBuilder("sh", "-c", "text2pcap -q -u 5060,5060 hex pcap && tshark -V -r pcap")
            .directory(folder.toFile())
            .redirectErrorStream(true)
            .start();
    String decoded = new String(tshark.getInputStream().readAllBytes(), UTF_8);
    assertThat(tshark.waitFor()).as(decoded).isZero();
    assertThat(decoded).doesNotContain("Malformed");
    return decoded;
  }
}
