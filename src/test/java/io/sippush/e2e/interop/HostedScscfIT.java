package io.sippush.e2e.interop;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.sippush.e2e.agents.App;
import io.sippush.e2e.hosting.StockStack;
import io.sippush.gruu.Identity;
import io.sippush.receiver.PushReceiver;
import io.sippush.sender.Attempt;
import io.sippush.sender.Mode;
import io.sippush.sender.Outcome;
import io.sippush.sender.Presence;
import io.sippush.sender.Push;
import io.sippush.sender.PushSender;
import io.sippush.sender.Result;
import io.sippush.sender.WireEvent;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A sender on a stock JAIN-SIP stack, behind Kamailio's real S-CSCF modules. */
class HostedScscfIT {
  private static final String PSA = "sip:psa@" + KamailioScscf.DOMAIN;
  private static final String BOB = "sip:bob@" + KamailioScscf.DOMAIN;

  @ParameterizedTest(name = "{0}, automatic dialogs: {1}")
  @CsvSource({"udp,true", "udp,false", "tcp,true", "tcp,false"})
  void itLearnsOfATerminalFromAllThreeSourcesAndDeliversInAllThreeWays(
      String transport, boolean automaticDialogs, @TempDir Path folder) throws Exception {
    App app = new App();
    List<WireEvent> wire = new CopyOnWriteArrayList<>();
    try (KamailioScscf scscf = new KamailioScscf(folder, "open", true);
        StockStack stock = new StockStack(automaticDialogs)) {
      scscf.reachServerOver(transport);
      scscf.start(stock.port);
      try (PushSender sender =
              stock.host.start(
                  PushSender.builder()
                      .identity(PSA)
                      .core(scscf.uri() + ";transport=" + transport)
                      .onWire(wire::add));
          PushReceiver terminal =
              PushReceiver.builder()
                  .identity(BOB)
                  .core(scscf.uri())
                  .sender(PSA)
                  .credentials(BOB.substring("sip:".length()), KamailioScscf.PASSWORD)
                  .spool(folder)
                  .on("mms.ua", app)
                  .build()) {
        KamailioScscf.awaitRegistration(terminal);
        await()
            .atMost(Duration.ofSeconds(30))
            .untilAsserted(
                () ->
                    assertThat(wire)
                        .filteredOn(event -> event.sent() && event.head().startsWith("SIP/2.0 200"))
                        .extracting(
                            event -> event.head().replaceFirst("(?s).*CSeq: \\d+ (\\w+).*", "$1"))
                        .contains("REGISTER", "NOTIFY", "OPTIONS"));
        assertThat(sender.presence(Identity.of(KamailioScscf.numberOf("bob"))).state())
            .isEqualTo(Presence.State.REGISTERED);

        for (Mode mode : List.of(Mode.PAGER, Mode.INDIRECT, Mode.SESSION)) {
          byte[] content = ("by " + mode).getBytes(UTF_8);
          Result result =
              sender
                  .send(Push.to(BOB).app("mms.ua").mode(mode).body("text/plain", content).build())
                  .result()
                  .get(40, TimeUnit.SECONDS);

          assertThat(result.outcome()).isInstanceOf(Outcome.Delivered.class);
          assertThat(result.attempts()).extracting(Attempt::mode).containsExactly(mode);
          assertThat(app.take().hash()).isEqualTo(App.hash(content));
        }
        await()
            .untilAsserted(
                () ->
                    assertThat(wire)
                        .anyMatch(
                            event -> event.head().matches("(?s)SIP/2.0 200.*CSeq: \\d+ BYE.*")));
        assertThat(wire)
            .filteredOn(event -> event.head().matches("(?s)(REGISTER|MESSAGE) .*"))
            .extracting(WireEvent::transport)
            .containsOnly(transport);
        terminal.close();
        await().until(() -> sender.presence(Identity.of(BOB)).state() == Presence.State.ABSENT);
      }
    }
  }
}
