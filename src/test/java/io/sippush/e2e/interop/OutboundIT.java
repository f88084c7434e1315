package io.sippush.e2e.interop;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.e2e.agents.AgentsFixture;
import io.sippush.internal.sip.testing.Certificates;
import io.sippush.internal.sip.testing.FreePorts;
import io.sippush.receiver.PushReceiver;
import io.sippush.sender.Mode;
import io.sippush.sender.Outcome;
import io.sippush.sender.Result;
import java.io.IOException;
import java.io.InputStream;
import java.security.KeyStore;
import java.time.Duration;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The receiver behind a NAT, with Kamailio's outbound module as its edge proxy (RFC 5626). */
class OutboundIT extends AgentsFixture {
  @ParameterizedTest
  @ValueSource(strings = {"tcp", "tls", "udp"})
  void pushesArriveAgainAfterTheFlowIsCutAndItsPortHasChanged(String transport) throws Exception {
    int port = FreePorts.next();
    int tlsPort = FreePorts.next();
    boolean tls = transport.equals("tls");
    String config;
    try (InputStream in = getClass().getResourceAsStream("/kamailio/outbound.cfg")) {
      config =
          new String(in.readAllBytes(), UTF_8)
              .replace("@PORT@", "" + port)
              .replace("@TLS_PORT@", "" + tlsPort)
              .replace("@DIR@", folder.toString());
    }
    Nat nat = closing(new Nat(tls ? tlsPort : port));
    PushReceiver.Builder terminal =
        PushReceiver.builder()
            .identity(BOB)
            .core(transport + "://localhost:" + nat.port)
            .outbound(true)
            .keepAlive(Duration.ZERO)
            .trustedSenders(any -> true)
            .spool(folder)
            .on("mms.ua", app);
    if (tls) {
      KeyStore.PrivateKeyEntry identity = Certificates.create(folder, "localhost");
      Certificates.writePem(identity, folder.resolve("core.pem"), folder.resolve("core.key"));
      terminal.tls(Certificates.context(null, identity));
    }
    Peer kamailio = closing(Peer.kamailio(folder, config, port, tls ? List.of("TLS") : List.of()));
    startSender("tcp://127.0.0.1:" + port, builder -> builder.regEvent(false));
    get(closing(terminal.build()).registered());
    pushInAllThreeWays(100_000);

    for (int flows = 2; flows <= 3; flows++) {
      nat.forgetMappings();
      int expected = flows;
      eventually(() -> assertThat(registeredPorts(kamailio)).hasSize(expected));
      Result result = send(push(BOB, flows).mode(Mode.SESSION));

      assertThat(result.outcome()).isEqualTo(delivered(Outcome.Evidence.CONFIRMED));
      assertThat(app.take().hash()).isEqualTo(hash(flows));
    }
    assertThat(registeredPorts(kamailio)).hasSize(3).doesNotHaveDuplicates();
  }

  private static List<String> registeredPorts(Peer kamailio) throws IOException {
    return Pattern.compile("registered from port (\\d+)")
        .matcher(kamailio.output())
        .results()
        .map(found -> found.group(1))
        .toList();
  }
}
