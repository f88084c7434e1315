package io.sippush.receiver;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.sip.Dns;
import io.sippush.internal.sip.testing.NameServer;
import io.sippush.internal.sip.testing.RawPeer;
import java.util.List;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.Test;

class CoreFailoverTest extends ReceiverFixture {
  @Test
  void aSilentUdpCoreIsLeftForTheNextWhichThenGetsEveryRequest() throws Exception {
    try (RawPeer silent = new RawPeer()) {
      start(builder -> builder.settings.cores.add(0, SipUri.parse(silent.uri())));
      silent.take("REGISTER");
      advance(1);
      silent.take("OPTIONS");

      grant(core.take("REGISTER"), 3600);
      core.take("OPTIONS " + PSA).respond("200 OK");

      assertThat(get(receiver.registered()).senders()).hasSize(1);
      advance(60);
      assertThat(silent.waiting(""))
          .as("a million terminals must not probe an idle core")
          .isEmpty();
    }
  }

  @Test
  void a503MovesARegisterToTheNextCore() throws Exception {
    try (RawPeer busy = new RawPeer()) {
      start(builder -> builder.settings.cores.add(0, SipUri.parse(busy.uri())));
      busy.take("REGISTER").respond("503 Busy", "Retry-After: 60");

      grant(core.take("REGISTER"), 3600);
      core.take("OPTIONS " + PSA).respond("200 OK");
    }
  }

  @Test
  void aSipsIdentityIsNotRegisteredInTheClear() throws Exception {
    start(builder -> builder.identity("sips:bob@example.test"));

    assertThatThrownBy(() -> get(receiver.registered())).hasMessageContaining("needs TLS");
    assertThat(core.seen("")).isEmpty();
  }

  @Test
  void userEqualsPhoneStaysInTheRegister() throws Exception {
    start(builder -> builder.identity("sip:+1555@example.test;user=phone"));

    assertThat(core.take("REGISTER").header("To")).isEqualTo("<sip:+1555@example.test;user=phone>");
  }

  @Test
  void aCoreThatDnsDoesNotKnowAtTheStartIsTrustedOnceItDoes() throws Exception {
    try (NameServer dns = new NameServer();
        RawPeer late = new RawPeer("127.0.0.2")) {
      startRegistered(
          builder -> {
            builder.settings.dns = new Dns(List.of(dns.address()));
            builder.settings.cores.add(0, SipUri.parse("sip:core.test:" + late.port()));
          });
      Callable<Integer> answer = () -> status(late.ask(port, late.request("OPTIONS", GRUU, "")));
      assertThat(answer.call()).isEqualTo(403);

      dns.add("core.test. A 127.0.0.2");

      await()
          .until(
              () -> {
                clock.advance(2);
                return answer.call() == 200;
              });
    }
  }
}
