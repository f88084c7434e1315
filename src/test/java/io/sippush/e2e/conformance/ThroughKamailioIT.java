package io.sippush.e2e.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.sippush.testcore.conformance.Conformance;
import io.sippush.testcore.conformance.Role;
import java.io.IOException;
import java.net.ConnectException;
import java.net.Socket;
import java.net.URI;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Both agents pass with a stateful, record-routing Kamailio between them and the runner. */
class ThroughKamailioIT {
  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(strings = {"udp", "tcp"})
  void senderPassesEveryCase(String transport) throws IOException {
    passes(Role.SENDER, transport);
  }

  @ParameterizedTest
  @ValueSource(strings = {"udp", "tcp"})
  void receiverPassesEveryCase(String transport) throws IOException {
    passes(Role.RECEIVER, transport);
  }

  private void passes(Role role, String transport) throws IOException {
    String proxy = Program.freeAddress();
    try (Conformance runner = OurAgents.runner(role).proxy(transport + "://" + proxy).open();
        Program kamailio =
            Program.start(
                folder,
                List.of(
                    "kamailio",
                    "-f",
                    System.getProperty("project.root") + "/samples/ims/conformance-proxy.cfg",
                    "-DD",
                    "-E",
                    "-m",
                    "32",
                    "-Y",
                    folder.toString(),
                    "-l",
                    "udp:" + proxy,
                    "-l",
                    "tcp:" + proxy,
                    "-A",
                    "RUNNER=\"" + runner.coreUri() + ";transport=" + transport + '"'))) {
      await()
          .atMost(OurAgents.WAIT)
          .ignoreException(ConnectException.class)
          .until(
              () -> {
                assertThat(kamailio.process().isAlive()).as(kamailio.output()).isTrue();
                new Socket("127.0.0.1", URI.create("tcp://" + proxy).getPort()).close();
                return true;
              });

      OurAgents.passesEverything(role, runner, "sip:" + proxy, transport);

      assertThat(kamailio.output())
          .contains(
              "relayed REGISTER",
              "relayed OPTIONS",
              "relayed MESSAGE",
              "relayed INVITE",
              "relayed ACK",
              "relayed BYE");
    }
  }
}
