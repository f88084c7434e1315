package io.sippush.e2e.conformance;

import io.sippush.testcore.conformance.Conformance;
import io.sippush.testcore.conformance.Role;
import java.io.IOException;
import org.junit.jupiter.params.ParameterizedTest;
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
}
