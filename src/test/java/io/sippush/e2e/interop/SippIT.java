package io.sippush.e2e.interop;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.e2e.agents.AgentsFixture;
import io.sippush.e2e.agents.App;
import io.sippush.gruu.Gruu;
import io.sippush.gruu.Identity;
import io.sippush.internal.sip.testing.FreePorts;
import io.sippush.internal.sip.transport.TransportAddress;
import io.sippush.receiver.PushReceiver;
import io.sippush.sender.Outcome;
import io.sippush.sender.Push;
import io.sippush.sender.StoppedClock;
import io.sippush.sender.Terminal;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/**
 * The flows of SIP Push Appendix B.1 to B.3, with SIPp on the other side. The scenarios check what
 * they get.
 */
class SippIT extends AgentsFixture {
  private static final String PUSH_TYPE = "application/vnd.oma.push";

  private int corePort;
  private String core;

  @BeforeEach
  void pickThePortOfTheCore() throws IOException {
    corePort = FreePorts.next();
    core = "sip:127.0.0.1:" + corePort;
  }

  private Peer sipp(String scenario, int port, String... more) throws IOException {
    Path file =
        Path.of(System.getProperty("project.root"), "src/test/resources/sipp", scenario + ".xml");
    List<String> command =
        new ArrayList<>(
            List.of(
                "sipp",
                "-sf",
                file.toString(),
                "-i",
                "127.0.0.1",
                "-p",
                Integer.toString(port),
                "-ci",
                "127.0.0.1",
                "-mi",
                "127.0.0.1",
                "-bind_local",
                "-m",
                scenario.equals("scscf-registrar") ? "2" : "1",
                "-nostdin",
                "-timeout",
                "30s",
                "-timeout_error",
                "-key",
                "core_port",
                Integer.toString(corePort)));
    command.addAll(List.of(more));
    return closing(new Peer(folder, command));
  }

  /** A scenario that waits on the core's port. Retransmission covers the time it takes to start. */
  private Peer answering(String scenario, String... more) throws IOException {
    return sipp(scenario, corePort, more);
  }

  private void calls(String scenario, int port) throws Exception {
    sipp(scenario, FreePorts.next(), "127.0.0.1:" + port).succeeds();
  }

  private Outcome pushTo(String resource) throws Exception {
    return send(Push.to(BOB).app(resource).body(PUSH_TYPE, "hello".getBytes(UTF_8))).outcome();
  }

  private void senderKnowsTheTerminal() {
    awaitPresence(
        presence ->
            presence.terminals().stream()
                .map(Terminal::gruu)
                .toList()
                .equals(List.of(Gruu.parse(gruu(1)))));
  }

  private void subscribeBeforeTheRegistration() throws Exception {
    startSender(core, StoppedClock::in);
    Peer notifier = answering("scscf-notifier", "-set", "early", "true");
    sender.watch(Identity.of(BOB));
    notifier.succeeds();
    senderKnowsTheTerminal();
  }

  @Test
  void senderInImsIsToldSubscribesNegotiatesAndPushes() throws Exception {
    startSender(core, builder -> StoppedClock.in(builder).resources("mms.ua", "wml.ua"));
    Peer notifier = answering("scscf-notifier");
    calls("scscf-third-party-register", senderPort());
    notifier.succeeds();
    senderKnowsTheTerminal();

    calls("terminal-options", senderPort());
    awaitPresence(
        presence -> presence.terminals().get(0).userAgent().equals(Optional.of("SIPp terminal")));

    Peer terminal = answering("terminal-message");
    assertThat(pushTo("mms.ua")).isEqualTo(delivered(Outcome.Evidence.TERMINAL));
    terminal.succeeds();
  }

  @Test
  void senderOutsideImsLearnsOfTheTerminalByItsSubscriptionAlone() throws Exception {
    subscribeBeforeTheRegistration();
    Peer terminal = answering("terminal-message");
    assertThat(pushTo("mms.ua")).isEqualTo(delivered(Outcome.Evidence.TERMINAL));
    terminal.succeeds();
  }

  @Test
  void scenarioFailsWhenTheMessageIsNotWhatItExpects() throws Exception {
    subscribeBeforeTheRegistration();
    Peer terminal = answering("terminal-message");
    sender.send(Push.to(BOB).app("loc.ua").body(PUSH_TYPE, "hello".getBytes(UTF_8)).build());
    assertThat(terminal.exitCode()).isEqualTo(1);
    assertThat(terminal.output()).contains("Failed regexp match");
  }

  @Test
  void receiverRegistersNegotiatesTakesAPushAndLeaves() throws Exception {
    Peer registrar = answering("scscf-registrar");
    PushReceiver receiver = register(terminal(core, 1, app).credentials("bob", "secret"));
    registrar.succeeds();

    calls("scscf-message", TransportAddress.parse(receiver.sipAddresses().get(0)).port());
    assertThat(app.take())
        .isEqualTo(new App.Got("", PSA, PUSH_TYPE, "", App.hash("for mms.ua\r\n".getBytes(UTF_8))));

    Peer leaving = answering("scscf-deregistrar");
    leaving.awaitReady(
        () -> Files.readString(Path.of("/proc/net/udp")).contains(":%04X ".formatted(corePort)));
    receiver.close();
    leaving.succeeds();
  }
}
