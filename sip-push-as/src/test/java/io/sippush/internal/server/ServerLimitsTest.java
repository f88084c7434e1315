package io.sippush.internal.server;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sippush.internal.server.config.ConfigReader;
import java.io.IOException;
import java.net.Socket;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ServerLimitsTest {
  @TempDir Path folder;

  private Path file(String name, String start, int size) throws IOException {
    return Files.writeString(
        folder.resolve(name),
        (start + ("#" + " ".repeat(98) + "\n").repeat(size / 100 + 1)).substring(0, size));
  }

  @Test
  void aConfigurationHasAtMost2Mebibytes() throws Exception {
    assertThat(ConfigReader.read(file("c.yaml", "data-dir: a\n", 2 << 20), Map.of())).isNotNull();
    Path over = file("c.yaml", "data-dir: a\n", (2 << 20) + 1);
    assertThatThrownBy(() -> ConfigReader.read(over, Map.of()))
        .hasMessageContaining("over 2097152 bytes");
  }

  @Test
  void aPemFileHasAtMostOneMebibyte() throws IOException {
    Path config = file("c.yaml", "msrp: {tls: {certificate: a.pem, key: a.pem}}\n", 99);
    file("a.pem", "", 1 << 20);
    assertThatThrownBy(() -> ConfigReader.read(config, Map.of()))
        .hasMessageContaining("has no BEGIN CERTIFICATE line");
    file("a.pem", "", (1 << 20) + 1);
    assertThatThrownBy(() -> ConfigReader.read(config, Map.of()))
        .hasMessageContaining("over 1048576 bytes");
  }

  /** All that the listener says until it closes the connection. */
  private static String exchange(URI listener, String... parts) throws IOException {
    try (Socket socket = new Socket(listener.getHost(), listener.getPort())) {
      socket.setSoTimeout(20_000);
      for (String part : parts) {
        socket.getOutputStream().write(part.getBytes(ISO_8859_1));
      }
      return new String(socket.getInputStream().readAllBytes(), ISO_8859_1);
    }
  }

  private static String head(String line, long length, String... fields) {
    return line
        + " HTTP/1.1\r\nHost: 127.0.0.1\r\nContent-Length: "
        + length
        + "\r\n"
        + Stream.of(fields).map(field -> field + "\r\n").collect(Collectors.joining())
        + "\r\n";
  }

  @Test
  void aRefusedBodyIsReadUpTo16Mebibytes() throws Exception {
    try (Rig rig = new Rig(folder, "")) {
      URI api = rig.server.apiUrl();
      String push = "POST /v1/pushes";
      assertThat(
              exchange(
                  api,
                  head(push, 16 << 20),
                  "x".repeat(16 << 20),
                  head(push, 0, "Connection: close")))
          .containsSubsequence("HTTP/1.1 401", "HTTP/1.1 401");
      assertThat(exchange(api, head(push, (16 << 20) + 1)))
          .startsWith("HTTP/1.1 401")
          .contains("Connection: close");
    }
  }

  @Test
  void aCsvImportOver256MebibytesGets413BeforeItIsSent() throws Exception {
    try (Rig rig = new Rig(folder, "")) {
      String request =
          head(
              "PATCH /admin/v1/aliases",
              (256 << 20) + 1,
              "Content-Type: text/csv",
              "Authorization: " + Rig.basic("admin"));
      assertThat(exchange(rig.server.adminUrl(), request)).startsWith("HTTP/1.1 413");
    }
  }
}
