package io.sippush.internal.server;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.sippush.testcore.Fault;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SheddingTest {
  private static final String TO = "&to=sip:alice@example.test";
  private static final String CLOSE = "Connection: close\r\n";
  private static final Pattern STATUS = Pattern.compile("HTTP/1.1 (\\d+)");

  private static String request(String query, String more) {
    String login = Base64.getEncoder().encodeToString("alerts:alerts-secret".getBytes(UTF_8));
    return "POST /v1/pushes?app=mms.ua"
        + query
        + " HTTP/1.1\r\nHost: a\r\nAuthorization: Basic "
        + login
        + "\r\nContent-Length: 1\r\n"
        + more
        + "\r\nx";
  }

  /**
   * Sends a crowd of submissions that lack an address, and then gives the answers to two sound
   * ones.
   */
  private static String afterACrowd(Rig rig) throws IOException {
    List<Socket> crowd = new ArrayList<>();
    for (int i = 0; i < 40; i++) {
      crowd.add(send(rig, request("", "").repeat(100) + request("", CLOSE)));
    }
    for (Socket each : crowd) {
      answers(each);
    }
    return answers(send(rig, request(TO, "") + request(TO + "&priority=high", CLOSE)));
  }

  private static Socket send(Rig rig, String requests) throws IOException {
    Socket socket = new Socket(InetAddress.getLoopbackAddress(), rig.server.apiUrl().getPort());
    socket.setSoTimeout(30_000);
    socket.getOutputStream().write(requests.getBytes(UTF_8));
    return socket;
  }

  private static String answers(Socket socket) throws IOException {
    try (socket) {
      return new String(socket.getInputStream().readAllBytes(), UTF_8);
    }
  }

  private static List<String> statuses(String answers) {
    return STATUS.matcher(answers).results().map(status -> status.group(1)).toList();
  }

  @Test
  void aSwampedListenerRefusesWhatWouldWaitButNotWhatIsUrgent(@TempDir Path folder)
      throws Exception {
    try (Rig rig = new Rig(folder, "limits: {max-in-flight: 1}")) {
      rig.core.inject(Fault.drop("MESSAGE").always());
      String answers =
          await()
              .atMost(Duration.ofSeconds(60))
              .pollInterval(Duration.ofMillis(1))
              .until(() -> afterACrowd(rig), last -> last.startsWith("HTTP/1.1 503"));
      assertThat(statuses(answers)).containsExactly("503", "202");
      assertThat(answers).contains("Retry-After: 1\r\n", "\"reason\":\"overloaded\"");
    }
  }
}
