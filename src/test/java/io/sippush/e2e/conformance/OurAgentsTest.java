package io.sippush.e2e.conformance;

import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.e2e.hosting.StockStack;
import io.sippush.internal.sip.testing.Certificates;
import io.sippush.testcore.conformance.Conformance;
import io.sippush.testcore.conformance.Report;
import io.sippush.testcore.conformance.Role;
import io.sippush.testcore.conformance.Verdict;
import java.io.IOException;
import java.nio.file.Path;
import java.security.KeyStore;
import javax.net.ssl.SSLContext;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class OurAgentsTest {
  @ParameterizedTest
  @ValueSource(strings = {"udp", "tcp"})
  void senderPassesEveryCase(String transport) throws IOException {
    try (Conformance runner = OurAgents.runner(Role.SENDER).open()) {
      OurAgents.passesEverything(Role.SENDER, runner, runner.coreUri(), transport);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"udp", "tcp"})
  void receiverPassesEveryCase(String transport) throws IOException {
    try (Conformance runner = OurAgents.runner(Role.RECEIVER).open()) {
      OurAgents.passesEverything(Role.RECEIVER, runner, runner.coreUri(), transport);
    }
  }

  @ParameterizedTest
  @CsvSource({"udp,true", "udp,false", "tcp,true", "tcp,false"})
  void senderOnAStockJainSipStackPassesEveryCase(String transport, boolean automaticDialogs)
      throws Exception {
    try (Conformance runner = OurAgents.runner(Role.SENDER).open();
        StockStack stock = new StockStack(automaticDialogs)) {
      OurAgents.passesEverything(
          OurAgents.sender(runner, runner.coreUri(), transport, stock.host::start));
    }
  }

  @Test
  void bothAgentsPassOverTls(@TempDir Path folder) throws Exception {
    KeyStore.PrivateKeyEntry identity = Certificates.create(folder, "localhost");
    SSLContext both = Certificates.context(identity, identity);
    SSLContext anonymous = Certificates.context(null, identity);
    try (Conformance runner = OurAgents.runner(Role.SENDER).tls(both).open()) {
      String core =
          runner.coreUri().replace("127.0.0.1", "localhost").replace(";transport=tls", "");
      OurAgents.passesEverything(
          OurAgents.sender(
              runner,
              core,
              "tls",
              builder -> builder.tls(both).listen("tls://127.0.0.1:0").build()));
    }
    try (Conformance runner = OurAgents.runner(Role.RECEIVER).tls(both).open()) {
      Report report =
          OurAgents.receiver(
              runner,
              runner.coreUri().replace("127.0.0.1", "localhost"),
              builder -> builder.tls(anonymous));

      assertThat(report.verdict()).as(report.text()).isEqualTo(Verdict.PASSED);
      // It listens nowhere, so no outsider can reach it.
      assertThat(report.findings())
          .filteredOn(
              finding -> finding.requirement().observable() && finding.verdict() != Verdict.PASSED)
          .as(report.text())
          .isNotEmpty()
          .allMatch(
              finding ->
                  finding.requirement().id().startsWith("PRA-9.1")
                      && finding.verdict() == Verdict.NOT_OBSERVABLE);
    }
  }
}
