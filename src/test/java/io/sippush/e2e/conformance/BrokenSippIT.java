package io.sippush.e2e.conformance;

import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.testcore.conformance.Conformance;
import io.sippush.testcore.conformance.Report;
import io.sippush.testcore.conformance.Role;
import io.sippush.testcore.conformance.Trigger;
import io.sippush.testcore.conformance.Verdict;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** SIPp plays targets that each break one rule. That case fails, and its neighbours pass. */
class BrokenSippIT {
  @TempDir Path folder;

  private static List<String> sipp(String scenario, String address, String... more) {
    return Stream.concat(
            Stream.of(
                "sipp",
                "-sf",
                Program.resource(scenario + ".xml").toString(),
                "-i",
                "127.0.0.1",
                "-p",
                address.replaceFirst(".*:", ""),
                "-ci",
                "127.0.0.1",
                "-mi",
                "127.0.0.1",
                "-bind_local",
                "-nostdin",
                "-timeout",
                "60s"),
            Stream.of(more))
        .toList();
  }

  private static Conformance runner(Role role, String... cases) throws IOException {
    return Conformance.of(role)
        .listen("127.0.0.1:0")
        .only(cases)
        .timeout(OurAgents.WAIT)
        .silence(Duration.ofMillis(20))
        .open();
  }

  private static String core(Conformance runner) {
    return runner.coreUri().substring("sip:".length());
  }

  private static void breaksOnly(String id, Report report) {
    assertThat(report.findings())
        .as(report.text())
        .hasSizeGreaterThan(2)
        .filteredOn(finding -> finding.verdict() != Verdict.PASSED)
        .extracting(finding -> finding.requirement().id() + " " + finding.verdict())
        .containsExactly(id + " FAILED");
  }

  @ParameterizedTest
  @CsvSource({
    "receiver-without-pref, PRA-6.1-3, PRA-6.1-1 PRA-6.1-2 PRA-6.1-4 PRA-6.1-6 PRA-6.1-7 PRA-7.1.1",
    "receiver-gruu-outside-brackets, PRA-5.1-4, PRA-6.1-3 PRA-5.1-1 PRA-5.1-2 PRA-5.1-5 PRA-5.1-6 PRA-5.1-7 PRA-5.1-8 PRA-5.1-9"
  })
  void brokenReceiverFailsItsCase(String scenario, String id, String others) throws IOException {
    try (Conformance runner = runner(Role.RECEIVER, (id + " " + others).split(" "));
        Program receiver =
            Program.start(folder, sipp(scenario, Program.freeAddress(), "-m", "1", core(runner)))) {
      breaksOnly(id, runner.run(action -> {}));
    }
  }

  @Test
  void senderThatTakesOptionsFromAnyoneFailsTheRefusal() throws IOException {
    String address = Program.freeAddress();
    try (Conformance runner =
            runner(Role.SENDER, "PSA-5.2-1a", "PSA-5.2-4", "PSA-5.2-5", "PSA-5.2-6", "PSA-5.2-7");
        Program sender = Program.start(folder, sipp("sender-trusting-anyone", address))) {
      breaksOnly("PSA-5.2-1a", runner.run(address, action -> {}));
    }
  }

  @Test
  void senderThatIsTriggeredByACommandAndForgetsTheGruuFailsThatCase() throws IOException {
    String address = Program.freeAddress();
    try (Conformance runner =
            runner(
                Role.SENDER,
                "PSA-5.2-3",
                "PSA-8.1.2-1",
                "PSA-8.1.2-2",
                "PSA-8.1.2-6",
                "PSA-7.1.1");
        Program sender = Program.start(folder, sipp("sender-trusting-anyone", address))) {
      Trigger push =
          Trigger.command(
              sipp(
                  "sender-forgetting-gruu",
                  Program.freeAddress(),
                  "-m",
                  "1",
                  "-key",
                  "to",
                  "{to}",
                  "-key",
                  "resource",
                  "{resource}",
                  core(runner)));
      breaksOnly("PSA-5.2-3", runner.run(address, push));
    }
  }
}
