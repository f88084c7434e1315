package io.sippush.e2e.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.sippush.internal.server.PushServer;
import io.sippush.internal.server.config.ConfigReader;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The conformance command, as a process. */
class CommandTest {
  @TempDir Path folder;

  private Program sipPush(String arguments) throws IOException {
    return Program.start(
        folder,
        Stream.concat(
                Stream.of(
                    Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                    "-XX:TieredStopAtLevel=1",
                    "-cp",
                    System.getProperty("java.class.path"),
                    "io.sippush.internal.server.cli.Main"),
                Stream.of(arguments.split(" ")))
            .toList());
  }

  @Test
  void serverPassesWhenTriggeredByPap() throws Exception {
    String listen = Program.freeAddress();
    String config =
        """
        data-dir: "%s"
        resources: [mms.ua, wml.ua]
        sip: {listen: ["udp://127.0.0.1:0", "tcp://127.0.0.1:0"], cores: ["sip:%s"]}
        msrp: {listen: "127.0.0.1:0"}
        api: {listen: "127.0.0.1:0"}
        content: {listen: "127.0.0.1:0"}
        admin: {listen: "127.0.0.1:0"}
        outbound-http: {allow: [127.0.0.1/32]}
        initiators: [{name: tester, secret: a-long-secret}]
        """
            .formatted(folder.resolve("data"), listen);
    try (PushServer server =
            PushServer.start(ConfigReader.parse(folder.resolve("server.yaml"), config, Map.of()));
        Program runner =
            sipPush(
                "conformance sender --strict --listen "
                    + listen
                    + " --target "
                    + OurAgents.address(server.sender().sipAddresses(), "udp")
                    + " --pap http://tester:a-long-secret@"
                    + server.apiUrl().getAuthority()
                    + "/pap --supports pager,session,options,any-identity"
                    + " --outsider 127.0.0.2 --silence 500ms --timeout 30s --patience 30s --junit report.xml --html report.html")) {
      runner.endsWith(0);

      assertThat(runner.output())
          .contains("its core (outbound proxy) is sip:" + listen)
          .containsPattern("passed +PSA-8.2.2.3-1")
          .containsPattern("passed +PSA-9.4")
          .doesNotContain("a-long-secret");
      assertThat(folder.resolve("report.xml")).content().contains("failures=\"0\" errors=\"0\"");
      assertThat(folder.resolve("report.html")).content().contains("MSRP SEND");
    }
  }

  @Test
  void receiverWithOtherResourcesThanDeclaredFailsWithTheMessageShown() throws Exception {
    String listen = Program.freeAddress();
    try (Program runner =
        sipPush(
            "conformance receiver --listen "
                + listen
                + " --app mms.ua,loc.ua --only PRA-6.1-2,PRA-8.1.1-3")) {
      await()
          .atMost(OurAgents.WAIT)
          .until(() -> runner.output().contains("for REGISTER at " + listen));
      try (Program receiver = sipPush("receive --core sip:" + listen + " --app mms.ua")) {
        runner.endsWith(1);
      }
      assertThat(runner.output())
          .containsPattern("FAILED +PRA-6.1-2")
          .contains("with exactly mms.ua,loc.ua", "| REGISTER sip:example.test SIP/2.0")
          .containsPattern("passed +PRA-8.1.1-3");
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "receiver --listen 127.0.0.1:0 --patience 50ms | 3 | no REGISTER came",
        "Sender --list --only psa-9* | 0 | (not observable)",
        "sender --target 127.0.0.1:9 | 2 | a sender needs a trigger",
        "receiver --supports msrp | 2 | is not one of pager, session"
      })
  void exitCodeTellsWhatHappened(String arguments, int code, String line) throws Exception {
    try (Program runner = sipPush("conformance " + arguments)) {
      runner.endsWith(code);
      assertThat(runner.output()).contains(line);
    }
  }
}
