package io.sippush.e2e.hardening;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Objects;
import java.util.regex.Pattern;

/** The packaged server with its default limits and 128 MiB of heap. It dies if that runs out. */
final class SmallServer implements AutoCloseable {
  static final String CLOSED = "closed";

  private final Process process;
  private final Path log;

  SmallServer(Path folder, String core) throws IOException {
    Files.writeString(
        folder.resolve("config.yaml"),
        """
        sip: {listen: [udp://127.0.0.1:0, tcp://127.0.0.1:0], cores: "%s"}
        msrp: {listen: "127.0.0.1:0"}
        api: {listen: "127.0.0.1:0"}
        content: {listen: "127.0.0.1:0"}
        admin: {listen: "127.0.0.1:0"}
        initiators: [{name: a, secret: b}]
        """
            .formatted(core));
    log = folder.resolve("log");
    process =
        new ProcessBuilder(
                System.getProperty("java.home") + "/bin/java",
                "-Xmx128m",
                "-XX:+ExitOnOutOfMemoryError",
                "-XX:+UseSerialGC",
                "-XX:TieredStopAtLevel=1",
                "-Djava.io.tmpdir=" + folder,
                "-jar",
                System.getProperty("project.root") + "/sip-push-as/target/sip-push.jar",
                "serve",
                "--config",
                "config.yaml")
            .directory(folder.toFile())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
  }

  void awaitReady() throws IOException {
    await()
        .atMost(Duration.ofSeconds(110))
        .until(() -> !process.isAlive() || log().contains("is ready"));
    assertUnharmed();
  }

  void assertUnharmed() throws IOException {
    assertThat(log()).doesNotContain("ERROR", "Error");
    assertThat(process.isAlive()).as(log()).isTrue();
  }

  private String log() throws IOException {
    return Files.readString(log, ISO_8859_1);
  }

  /** A listener, by the name under which the server printed it. */
  InetSocketAddress address(String listener) throws IOException {
    String port =
        Pattern.compile("(?m)^" + listener + " .*?127\\.0\\.0\\.1:(\\d+)")
            .matcher(log())
            .results()
            .findFirst()
            .orElseThrow()
            .group(1);
    return new InetSocketAddress("127.0.0.1", Integer.parseInt(port));
  }

  /** Connects and writes, with CRLF for each LF. The server may hang up before the end. */
  static Socket open(InetSocketAddress address, String text) throws IOException {
    Socket socket = new Socket();
    socket.connect(address, 30_000);
    socket.setSoTimeout(25_000); // Below every idle timeout, so that none can pass for an answer.
    try {
      socket.getOutputStream().write(text.replace("\n", "\r\n").getBytes(ISO_8859_1));
    } catch (SocketException hungUp) {
      // Reading will show it.
    }
    return socket;
  }

  /** The first line of the answer, or {@link #CLOSED}. */
  String ask(String listener, String text) throws IOException {
    try (Socket socket = open(address(listener), text)) {
      try {
        BufferedReader in =
            new BufferedReader(new InputStreamReader(socket.getInputStream(), ISO_8859_1));
        return Objects.requireNonNullElse(in.readLine(), CLOSED);
      } catch (SocketException reset) {
        return CLOSED;
      }
    }
  }

  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }
}
