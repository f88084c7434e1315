package io.sippush.msrp;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

/**
 * Wireshark's dissector reads a live transfer, which needs the right to capture on loopback. It
 * takes each TCP segment for one frame, so the test stands between the endpoints and passes their
 * frames on one at a time.
 */
class TsharkIT extends EndpointFixture {
  private static final List<String> FIELDS =
      List.of(
          "msrp.method",
          "msrp.status.code",
          "msrp.byte.range",
          "msrp.cnt.flg",
          "msrp.status",
          "_ws.malformed",
          "msrp.data");

  @Test
  void chunksThatTsharkDecodesAddUpToTheFile() throws Exception {
    String content = HexFormat.of().formatHex(random(10_000));
    ServerSocket middle = closing(RawPeer.listen());
    Path output = capture(middle);
    MsrpEndpoint sender =
        endpoint(
            builder ->
                builder
                    .listen(ANY_PORT)
                    .advertise("127.0.0.1", middle.getLocalPort())
                    .limits(MsrpLimits.defaults().chunkSize(9000)));
    FileOffer offer = get(sender.offer(List.of(OutgoingFile.of(bytes(content), TYPE))));
    FileTransfer answer = answer(connecting(), offer.sdp(), keep);
    RawPeer toReceiver = closing(new RawPeer(middle.accept()));
    RawPeer toSender = closing(RawPeer.connect(sender, ""));

    toSender.forward(toReceiver.read());
    toReceiver.forward(toSender.read());
    await().until(() -> frames(output).size() == 2);
    offer.start(answer.sdp());
    for (int chunk = 0; chunk < 3; chunk++) {
      toReceiver.forward(toSender.read());
      toSender.forward(toReceiver.read());
    }
    toSender.forward(toReceiver.read());
    assertThat(result(offer)).isEqualTo(CONFIRMED);

    // The last 200 and the REPORT leave the receiver together, and may share a segment.
    await().until(() -> frames(output).size() >= 8);
    List<List<String>> frames = frames(output);
    assertThat(frames).allMatch(frame -> frame.get(FIELDS.indexOf("_ws.malformed")).isEmpty());
    assertThat(
            frames.stream()
                .map(frame -> String.join(" ", frame.subList(0, 5)).strip().replaceAll(" +", " ")))
        .containsSubsequence(
            "SEND 1-0/0 $",
            "200 $",
            "SEND 1-*/20000 +",
            "200 $",
            "SEND 9001-*/20000 +",
            "200 $",
            "SEND 18001-20000/20000 $");
    assertThat(
            frames.stream()
                .map(frame -> frame.get(FIELDS.indexOf("msrp.data")))
                // The field runs on to the end-line, with line breaks written as escapes.
                .map(data -> data.replaceFirst("\\\\r\\\\n-------.*", ""))
                .collect(Collectors.joining()))
        .isEqualTo(content);
  }

  private static List<List<String>> frames(Path output) throws IOException {
    return Files.readAllLines(output).stream()
        .filter(line -> !line.isBlank())
        .map(line -> List.of(line.split("\t", -1)))
        .toList();
  }

  /** Starts tshark on this server's port, and knocks until it shows packets. */
  private Path capture(ServerSocket server) throws IOException {
    int port = server.getLocalPort();
    Path output = folder.resolve("decoded");
    Path log = folder.resolve("log");
    List<String> command =
        new ArrayList<>(
            List.of(
                "tshark",
                "-i",
                "lo",
                "-f",
                "tcp port " + port,
                "-a",
                "duration:90",
                "-l",
                "-n",
                "-d",
                "tcp.port==" + port + ",msrp",
                "-T",
                "fields"));
    FIELDS.forEach(field -> command.addAll(List.of("-e", field)));
    Process tshark =
        new ProcessBuilder(command)
            .redirectOutput(output.toFile())
            .redirectError(log.toFile())
            .start();
    closing(
        () -> {
          tshark.destroy();
          tshark.waitFor();
        });
    await()
        .atMost(Duration.ofSeconds(60))
        .pollInterval(Duration.ofMillis(500))
        .until(
            () -> {
              assertThat(tshark.isAlive()).as(Files.readString(log)).isTrue();
              new Socket(server.getInetAddress(), port).close();
              server.accept().close();
              return Files.size(output) > 0;
            });
    return output;
  }
}
