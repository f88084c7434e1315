package io.sippush.internal.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class InterimResponsesTest {
  @ParameterizedTest
  @ValueSource(ints = {100, 102, 103, 104})
  void theFinalResponseCounts(int interim) throws Exception {
    try (ServerSocket server = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
        GuardedHttpClient client =
            GuardedHttpClient.builder(AddressGuard.allowing("127.0.0.1")).build()) {
      URI url = URI.create("http://127.0.0.1:" + server.getLocalPort());
      CompletableFuture<Reply> reply = client.get(url, 9, Duration.ofSeconds(20));
      try (Socket socket = server.accept()) {
        socket.getInputStream().read();
        socket
            .getOutputStream()
            .write(
                "HTTP/1.1 %d Wait\r\n\r\nHTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok"
                    .formatted(interim)
                    .getBytes(UTF_8));

        assertThat(reply.join().body()).asString().isEqualTo("ok");
      }
    }
  }
}
