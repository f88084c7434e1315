package io.sippush.e2e.agents;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sippush.internal.sip.testing.Certificates;
import io.sippush.receiver.PushReceiver;
import io.sippush.testcore.TestCore;
import java.security.KeyStore;
import java.util.List;
import org.junit.jupiter.api.Test;

class ReceiverTlsTest extends AgentsFixture {
  @Test
  void aReceiverWithNoCertificateTakesEveryModeOverItsTlsConnectionAlone() throws Exception {
    KeyStore.PrivateKeyEntry identity = Certificates.create(folder, "localhost");
    TestCore core = closing(TestCore.builder().tls(Certificates.context(identity)).start());
    startSender(core.uri(), builder -> {});
    core.attach(PSA, sender.sipAddresses().get(0));

    PushReceiver receiver =
        register(terminal(core.uri("tls"), 1, app).tls(Certificates.context(null, identity)));
    pushInAllThreeWays(100_000);

    assertThat(receiver.sipAddresses()).isEmpty();
    // The JVM's authorities do not know the certificate, and it does not name the address.
    for (PushReceiver.Builder wrong :
        List.of(
            terminal(core.uri("tls"), 2, app),
            terminal(core.uri("tls").replace("localhost", "127.0.0.1"), 3, app)
                .tls(Certificates.context(null, identity)))) {
      PushReceiver refused = closing(wrong.build());
      assertThatThrownBy(() -> get(refused.registered()))
          .hasMessageContaining("TLS handshake failed");
    }
  }
}
