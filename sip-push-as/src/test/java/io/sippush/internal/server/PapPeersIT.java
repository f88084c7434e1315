package io.sippush.internal.server;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Initiators that others wrote: Kannel's test_ppg, and the requests in the samples folder. */
class PapPeersIT {
  private static final Path KANNEL = Path.of("/usr/lib/kannel/test");
  private static final Path SAMPLES =
      Path.of(requireNonNull(System.getProperty("samples"), "set -Dsamples"), "pap");

  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(
      strings = {
        "-a mms",
        "-a mms -n",
        "-a mms -e base64",
        "-a mms -E -p",
        "-a mms -d lf",
        "-a mms -k keep-alive"
      })
  void kannelsInitiatorSubmitsAndTheTerminalGetsItsContent(String options) throws Exception {
    // Its control document demands SMS over GSM, which an operator may let SIP stand in for.
    try (Rig rig = new Rig(folder, "pap: {networks: gsm, bearers: sms}")) {
      Rig.Phone carol = rig.register("carol");
      List<String> command = new ArrayList<>(List.of(KANNEL.resolve("test_ppg").toString()));
      command.addAll(List.of(options.split(" ")));
      command.add(rig.server.apiUrl() + "/pap?username=alerts&password=alerts-secret");
      command.add(SAMPLES.resolve("kannel-si.xml").toString());
      command.add(SAMPLES.resolve("kannel-push-sms.xml").toString());
      Path log = folder.resolve("log");
      Process process =
          new ProcessBuilder(command)
              .redirectErrorStream(true)
              .redirectOutput(log.toFile())
              .start();
      try {
        assertThat(process.waitFor(30, TimeUnit.SECONDS)).isTrue();
      } finally {
        process.destroyForcibly();
      }
      assertThat(Files.readString(log, ISO_8859_1)).contains("1 succeeded, 0 failed");
      Rig.Got got = carol.take();
      assertThat(got.app()).isEqualTo("mms.ua");
      assertThat(got.type()).isEqualTo("text/vnd.wap.si");
      assertThat(got.text()).isEqualToIgnoringWhitespace(read("kannel-si.xml"));
    }
  }

  @Test
  void everySampleRequestGetsTheRightAnswer() throws Exception {
    try (Rig rig = new Rig(folder, "")) {
      Rig.Phone carol = rig.register("carol");
      assertThat(rig.pap(read("rim-push.mime")).all("code")).containsExactly("2003");
      rig.call(
          "admin",
          "PATCH /admin/v1/aliases",
          "alice@example.com:7874,sip:alice@example.test\n15555550100,tel:+15555550100");

      assertThat(rig.pap(read("rim-push.mime")).body()).contains("code=\"1001\"", "PAP 2.0");
      await()
          .until(
              () ->
                  rig.call("GET /v1/pushes/push-0001@example.com")
                      .at("/recipients/0/attempt-count")
                      .equals("1"));
      assertThat(rig.pap(read("rim-statusquery.xml")).all("message-state"))
          .containsExactly("pending");
      assertThat(rig.pap(read("rim-push-replace.mime")).all("code")).containsExactly("1001");
      assertThat(rig.pap(read("rim-statusquery.xml")).all("message-state"))
          .containsExactly("cancelled");
      assertThat(rig.pap(read("rim-cancel.xml")).body())
          .contains("<cancel-result code=\"1000\"", "alice%40example.com%3A7874/TYPE=USER");

      assertThat(rig.pap(read("nowsms-push-si.mime")).all("code")).containsExactly("1001");
      assertThat(carol.take().text()).contains("You have 4 new emails");
      assertThat(rig.pap(read("blackberry-docs-push-three-addresses.mime")).body())
          .contains("code=\"2000\"", "ppg-notify-requested-to");
      assertThat(rig.pap(withContent("kannel-push-sms.xml")).all("code")).containsExactly("3010");
      assertThat(rig.pap(withContent("kannel-guide-push-malformed.xml")).body())
          .contains("<badmessage-response code=\"2000\"");
      // It has the push-id of the NowSMS sample.
      assertThat(rig.pap(withContent("kannel-guide-push-minimal.xml")).all("code"))
          .containsExactly("2007");
      assertThat(
              rig.call(
                      "other",
                      "POST /pap",
                      withContent("kannel-guide-push-minimal.xml"),
                      "Content-Type",
                      Rig.MULTIPART)
                  .body())
          .contains("code=\"1001\"", "PAP 1.0");
      assertThat(carol.take().text()).isEqualTo("x");

      try (Stream<Path> files = Files.list(SAMPLES)) {
        List<String> others =
            files
                .map(file -> file.getFileName().toString())
                .filter(name -> !name.matches("rim-.*|.*\\.mime|kannel-.*push.*"))
                .toList();
        assertThat(others).isNotEmpty();
        for (String name : others) {
          assertThat(rig.pap(read(name)).body())
              .as("%s is no request", name)
              .contains("<badmessage-response");
        }
      }
    }
  }

  private static String read(String name) throws IOException {
    return Files.readString(SAMPLES.resolve(name), ISO_8859_1);
  }

  private static String withContent(String name) throws IOException {
    return "--b\r\nContent-Type: application/xml\r\n\r\n"
        + read(name)
        + "\r\n--b\r\n\r\nx\r\n--b--\r\n";
  }
}
