package io.sippush.e2e.interop;

import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.e2e.agents.AgentsFixture;
import io.sippush.gruu.Identity;
import io.sippush.internal.sip.testing.FreePorts;
import io.sippush.internal.sip.testing.Raw;
import io.sippush.internal.sip.testing.RawPeer;
import io.sippush.sender.Outcome;
import io.sippush.sender.Presence;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/**
 * Debian's own Kamailio configuration: a plain proxy, which hands our SUBSCRIBE to the terminal.
 */
class StockProxyIT extends AgentsFixture {
  private static final String EVE = "sip:eve@example.test";

  private int port;
  private RawPeer terminal;

  @BeforeEach
  void startProxyAndRegisterATerminal() throws IOException {
    port = FreePorts.next();
    String config =
        Files.readString(Path.of("/etc/kamailio/kamailio.cfg"))
            .replaceFirst(
                "(?m)^children=.*",
                "children=1\nalias=example.test\nauto_aliases=no\nlisten=127.0.0.1:" + port)
            .replaceAll("(?m)^(loadmodule \"|modparam\\(\")(ctl|jsonrpcs)\\b.*", "");
    closing(Peer.kamailio(folder, config, port, List.of()));
    startSender("sip:127.0.0.1:" + port, builder -> {});
    terminal = closing(new RawPeer());
    String register =
        terminal.request(
            "REGISTER",
            "sip:example.test",
            "",
            "To: <" + EVE + ">",
            "Contact: <" + terminal.uri() + ">");
    assertThat(terminal.ask(port, register).startLine()).contains("200");
  }

  private void assertBobsPushDoesNotReachTheTerminal() throws Exception {
    eventually(
        () ->
            assertThat(sender.presence(Identity.of(EVE)).state())
                .isEqualTo(Presence.State.REGISTERED));

    assertThat(sender.presence(Identity.of(EVE)).aliases()).isEmpty();
    assertThat(send(push(BOB, 1)).outcome()).isEqualTo(new Outcome.Unavailable(404, "Not Found"));
    assertThat(terminal.seen("MESSAGE")).isEmpty();
  }

  @Test
  void aTerminalsNotifyDoesNotGetItAnotherUsersPushes() throws Exception {
    sender.watch(Identity.of(EVE));
    Raw subscribe = terminal.take("SUBSCRIBE");
    String route = subscribe.header("Record-Route");
    subscribe.respond(
        "200 OK", "Expires: 600", "Record-Route: " + route, "Contact: <" + terminal.uri() + ">");
    String registration =
        "<registration aor='%s' state='active'><contact id='c' state='active'><uri>%s</uri><pub-gruu uri='%s;gr=1'/></contact></registration>";
    String notify =
        terminal.request(
            "NOTIFY",
            subscribe.find("Contact: <(.*?)>"),
            Stream.of(EVE, BOB)
                .map(aor -> registration.formatted(aor, terminal.uri(), EVE))
                .collect(
                    Collectors.joining("", "<reginfo version='0' state='full'>", "</reginfo>")),
            "Route: " + route,
            "To: " + subscribe.header("From"),
            "Call-ID: " + subscribe.header("Call-ID"),
            "Event: reg",
            "Subscription-State: active;expires=600",
            "Content-Type: application/reginfo+xml");

    assertThat(terminal.ask(port, notify).startLine()).contains("200");
    assertBobsPushDoesNotReachTheTerminal();
  }

  @Test
  void norDoesARegisterThatItSendsUsThroughTheProxy() throws Exception {
    String register =
        terminal.request(
            "REGISTER",
            "sip:127.0.0.1:" + senderPort(),
            "",
            // The proxy relays anything that looks as if it belonged to a dialog.
            "Route: <sip:127.0.0.1:" + port + ";lr>",
            "To: <" + EVE + ">;tag=1",
            "P-Associated-URI: <" + EVE + ">, <" + BOB + ">");

    assertThat(terminal.ask(port, register).text()).contains(" 200 ", "Expires: 3600");
    assertBobsPushDoesNotReachTheTerminal();
  }
}
