package io.sippush.e2e.interop;

import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.e2e.agents.AgentsFixture;
import io.sippush.internal.sip.testing.FreePorts;
import io.sippush.internal.sip.testing.RawPeer;
import io.sippush.testcore.TestCore;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

/** Wireshark's dissectors read live traffic, which needs the right to capture on loopback. */
class TsharkIT extends AgentsFixture {
  private static final List<String> FIELDS =
      List.of(
          "frame.protocols",
          "sip.Method",
          "sip.Status-Code",
          "sip.CSeq.method",
          "sdp.media.proto",
          "msrp.method",
          "_ws.malformed");

  private Peer tshark;

  @Test
  void sipSdpAndMsrpDecodeWithoutAMalformedMark() throws Exception {
    TestCore core = closing(TestCore.builder().password(BOB, "secret").start());
    startSender(core.uri(), builder -> {});
    core.attach(PSA, sender.sipAddresses().get(0));
    int corePort = Integer.parseInt(core.uri().replaceFirst(".*:(\\d+).*", "$1"));
    RawPeer knocker = closing(new RawPeer());
    int terminalPort = FreePorts.next();
    capture(List.of(corePort, senderPort(), terminalPort), sender.msrpAddress().getPort());
    tshark.awaitReady(
        () -> {
          knocker.ask(corePort, knocker.request("OPTIONS", "sip:example.test", ""));
          return !values("sip.Method").isEmpty();
        });

    register(
        terminal(core.uri(), 1, app)
            .credentials("bob", "secret")
            .listen("udp://127.0.0.1:" + terminalPort, "tcp://127.0.0.1:" + terminalPort));
    pushInAllThreeWays(1500);
    core.await(packet -> packet.sent() && packet.is(200, "BYE"));
    core.deregister(BOB);
    // Its 404 is the only one, and comes last.
    knocker.ask(corePort, knocker.request("INFO", "sip:nobody@elsewhere.test", ""));
    tshark.awaitReady(() -> values("sip.Status-Code").contains("404"));

    assertThat(values("sip.Method"))
        .contains("REGISTER", "SUBSCRIBE", "NOTIFY", "OPTIONS", "MESSAGE", "INVITE", "ACK", "BYE");
    assertThat(values("sip.Status-Code")).contains("100", "200", "401");
    assertThat(values("sdp.media.proto")).hasSizeGreaterThanOrEqualTo(4).containsOnly("TCP/MSRP");
    assertThat(values("msrp.method")).contains("SEND");
    assertThat(values("frame.protocols"))
        .anyMatch(stack -> stack.contains("udp:sip"))
        .anyMatch(stack -> stack.contains("tcp:sip"));
    assertThat(values("_ws.malformed")).as(tshark.output()).isEmpty();

    // The mark does show when it is due.
    knocker.send(
        corePort,
        knocker.request(
            "INFO",
            "sip:nobody@elsewhere.test",
            "v=0\r\nnonsense\r\n",
            "Content-Type: application/sdp"));
    eventually(() -> assertThat(values("_ws.malformed")).isNotEmpty());
  }

  private void capture(List<Integer> sipPorts, int msrpPort) throws IOException {
    String filter =
        "tcp port "
            + msrpPort
            + sipPorts.stream().map(port -> " or port " + port).collect(Collectors.joining());
    List<String> command =
        new ArrayList<>(
            List.of(
                "tshark",
                "-i",
                "lo",
                "-l",
                "-n",
                "-a",
                "duration:110",
                "-T",
                "fields",
                "-f",
                filter,
                "-d",
                "tcp.port==" + msrpPort + ",msrp"));
    for (int port : sipPorts) {
      command.addAll(
          List.of("-d", "udp.port==" + port + ",sip", "-d", "tcp.port==" + port + ",sip"));
    }
    FIELDS.forEach(field -> command.addAll(List.of("-e", field)));
    tshark = closing(new Peer(folder, command));
  }

  private List<String> values(String field) throws IOException {
    return tshark
        .output()
        .lines()
        .map(line -> line.split("\t", -1))
        .filter(columns -> columns.length == FIELDS.size())
        .flatMap(columns -> Arrays.stream(columns[FIELDS.indexOf(field)].split(",")))
        .filter(value -> !value.isEmpty())
        .toList();
  }
}
