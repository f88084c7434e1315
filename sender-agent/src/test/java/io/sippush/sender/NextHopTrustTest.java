package io.sippush.sender;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.sip.testing.NameServer;
import io.sippush.internal.sip.testing.Raw;
import io.sippush.internal.sip.testing.RawPeer;
import java.io.IOException;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Whom the sender believes, and where a terminal can make it send. */
class NextHopTrustTest extends SenderFixture {
  private void useCore(String uri, NameServer dns) throws IOException {
    restart(
        builder -> {
          builder.dnsServers("127.0.0.1:" + dns.address().getPort()).listen("udp://127.0.0.1:0");
          builder.settings.cores.set(0, SipUri.parse(uri));
        });
  }

  private Raw invite() {
    sender.send(push(BOB, 1).mode(Mode.SESSION).build());
    return core.take("INVITE");
  }

  private static void answer(Raw invite, String tag, String recordRoute) {
    invite.respondWith(
        "200 OK", tag, "", "Contact: <" + PHONE + ">", "Record-Route: <" + recordRoute + ";lr>");
  }

  @ParameterizedTest
  @CsvSource({
    "127.0.0.2,sip:127.0.0.2:%d",
    "127.0.0.1,sip:127.0.0.1:%d",
    "127.0.0.1,sip:localhost:%d",
    "127.0.0.2,sip:core.test:%d;maddr=127.0.0.2"
  })
  void fortyForksWithAGuardedRecordRouteOpenNothingAndSixteenAreEnded(String host, String form)
      throws IOException {
    try (RawPeer guarded = new RawPeer(host)) {
      Raw invite = invite();
      for (int fork = 0; fork < 40; fork++) {
        answer(
            invite,
            "fork" + fork,
            form.formatted(guarded.port()) + ";transport=" + (fork % 2 == 0 ? "tcp" : "udp"));
      }
      for (int fork = 0; fork < 16; fork++) {
        core.take("BYE").respond("200 OK");
      }
      core.sync(port);

      assertThat(core.waiting("ACK")).hasSize(16);
      assertThat(core.waiting("BYE")).isEmpty();
      assertThat(guarded.seen("")).isEmpty();
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aHopThatIsTrustedOrAllowedGetsEachAckBeforeItsBye(boolean trusted) throws IOException {
    restart(
        builder ->
            builder
                .trustedPeers(trusted ? "127.0.0.0/24" : "127.0.0.1")
                .allowOutbound(trusted ? "127.0.1.1" : "127.0.0.2"));
    try (RawPeer proxy = new RawPeer("127.0.0.2")) {
      Raw invite = invite();
      for (String tag : List.of("a", "b", "c")) {
        answer(invite, tag, proxy.uri() + ";transport=tcp");
      }
      Set<String> acknowledged = new HashSet<>();
      for (int i = 0; i < 6; i++) {
        Raw next = proxy.take("");
        assertThat(acknowledged.add(next.header("To")))
            .as(next.startLine())
            .isEqualTo(next.text().startsWith("ACK"));
      }
    }
  }

  @Test
  void defaultTrustFollowsTheCoresName() throws IOException {
    try (NameServer dns = new NameServer();
        RawPeer old = new RawPeer("127.0.0.2");
        RawPeer moved = new RawPeer("127.0.0.3")) {
      dns.add("core.test. A 127.0.0.2");
      useCore("sip:core.test:" + moved.port(), dns);
      Function<RawPeer, String> answer =
          peer -> peer.ask(port, peer.request("OPTIONS", "sip:127.0.0.1", "")).startLine();
      assertThat(answer.apply(old)).contains("200");
      assertThat(answer.apply(moved)).contains("403");

      dns.add("core.test. A 127.0.0.3");
      dns.zone.remove(0);

      await()
          .until(
              () -> {
                clock.advance(20);
                return answer.apply(moved).contains("200") && answer.apply(old).contains("403");
              });
    }
  }

  @Test
  void aRequestAtASilentAddressFollowsTheCoresName() throws IOException {
    try (NameServer dns = new NameServer();
        RawPeer old = new RawPeer("127.0.0.2")) {
      dns.add(
          "_sip._udp.core.test. SRV 0 0 " + old.port() + " old.test.",
          "old.test. A 127.0.0.2",
          "new.test. A 127.0.0.1");
      useCore("sip:core.test", dns);
      Delivery delivery = sender.send(push(BOB, 1).build());
      old.take("MESSAGE");

      dns.add("_sip._udp.core.test. SRV 0 0 " + core.port() + " new.test.");
      dns.zone.remove(0);
      await()
          .atMost(Duration.ofSeconds(25))
          .until(
              () -> {
                clock.advance(1);
                core.waiting("OPTIONS").forEach(probe -> probe.respond("200 OK"));
                return !core.waiting("MESSAGE").isEmpty();
              });
      core.take("MESSAGE").respond("200 OK");

      assertThat(delivery.result().join().attempts()).hasSize(2);
    }
  }
}
