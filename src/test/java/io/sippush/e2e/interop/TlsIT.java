package io.sippush.e2e.interop;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.internal.sip.testing.Certificates;
import io.sippush.receiver.PushReceiver;
import io.sippush.sender.Outcome;
import io.sippush.sender.Push;
import io.sippush.sender.PushSender;
import io.sippush.testcore.TestCore;
import java.io.IOException;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import javax.net.ssl.SSLContext;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** SIP over TLS to Kamailio, each side checking the other's certificate. */
class TlsIT {
  @Test
  void aPushGoesOverTlsAndAWrongCertificateIsRefusedByEitherSide(@TempDir Path folder)
      throws Exception {
    KeyStore.PrivateKeyEntry psa = Certificates.create(folder, "psa.test");
    KeyStore.PrivateKeyEntry kamailio = Certificates.create(folder, "core.test");
    KeyStore.PrivateKeyEntry stranger = Certificates.create(folder, "stranger.test");
    Certificates.writePem(psa, folder.resolve("psa.pem"), folder.resolve("psa.key"));
    Certificates.writePem(kamailio, folder.resolve("core.pem"), folder.resolve("core.key"));
    BlockingQueue<String> handled = new LinkedBlockingQueue<>();

    try (TestCore core = TestCore.builder().start();
        Edge edge = new Edge(folder, core.uri(), "TLS");
        PushReceiver bob =
            PushReceiver.builder()
                .identity("sip:bob@example.test")
                .core(core.uri())
                .trustedSenders(sender -> true)
                .on("mms.ua", push -> handled.add(new String(push.bytes(), UTF_8)))
                .build()) {
      bob.registered().join();

      assertThat(push(edge, "core.test", Certificates.context(psa, kamailio)))
          .isInstanceOf(Outcome.Delivered.class);
      assertThat(handled.take()).isEqualTo("secret");
      assertThat(push(edge, "other.test", Certificates.context(psa, kamailio)))
          .asString()
          .contains("TLS handshake failed", "other.test");
      assertThat(push(edge, "core.test", Certificates.context(psa, stranger)))
          .asString()
          .contains("TLS handshake failed");
      assertThat(push(edge, "core.test", Certificates.context(stranger, kamailio)))
          .isInstanceOf(Outcome.Failed.class);
      assertThat(edge.logged("relayed MESSAGE over tls")).isEqualTo(1);
    }
  }

  private static Outcome push(Edge edge, String name, SSLContext context) throws IOException {
    try (PushSender sender =
        PushSender.builder()
            .identity("sip:psa@example.test")
            .core("sip:" + name + ":" + edge.port() + ";transport=tls;maddr=127.0.0.1")
            .tls(context)
            .build()) {
      return sender
          .send(
              Push.to("sip:bob@example.test")
                  .app("mms.ua")
                  .body("text/plain", "secret".getBytes(UTF_8))
                  .build())
          .result()
          .join()
          .outcome();
    }
  }
}
