package io.sippush.internal.server;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sippush.internal.server.config.ConfigReader;
import io.sippush.internal.sip.testing.Certificates;
import io.sippush.testcore.Fault;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.Base64;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MsrpSettingsTest {
  private static final String CONFIRMED =
      "POST /v1/pushes?app=mms.ua&to=sip:bob@example.test&delivery=confirmed";

  @TempDir Path folder;

  private void pem(String file, String label, byte[] der) throws IOException {
    Files.writeString(
        folder.resolve(file),
        "-----BEGIN %s-----\r\n%s\r\n-----END %1$s-----\r\n"
            .formatted(label, Base64.getMimeEncoder().encodeToString(der)));
  }

  @Test
  void pemFilesSecureASessionAndAWrongKeyIsNamed() throws Exception {
    KeyStore.PrivateKeyEntry server = Certificates.create(folder, "server");
    KeyStore.PrivateKeyEntry terminal = Certificates.create(folder, "terminal");
    pem("cert.pem", "CERTIFICATE", server.getCertificate().getEncoded());
    pem("key.pem", "PRIVATE KEY", terminal.getPrivateKey().getEncoded());
    String config =
        "msrp: {listen: '127.0.0.1:0', actpass: yes, match-session-id-only: yes, tls: {certificate: cert.pem, key: key.pem, fingerprint: true}}";
    assertThatThrownBy(() -> ConfigReader.parse(folder.resolve("c"), config, Map.of()))
        .hasMessageContaining("msrp.tls.key does not go with the certificate");

    pem("key.pem", "PRIVATE KEY", server.getPrivateKey().getEncoded());
    try (Rig rig = new Rig(folder, config)) {
      Rig.Phone bob =
          rig.register("bob", receiver -> receiver.msrp(msrp -> msrp.tlsFingerprint(terminal)));
      rig.call("alerts", CONFIRMED, "sealed");
      assertThat(bob.take().text()).isEqualTo("sealed");
      assertThat(new String(rig.core.await(packet -> packet.is("INVITE")).body(), UTF_8))
          .contains("TCP/TLS/MSRP", "a=fingerprint:", "a=setup:actpass", "a=msrp-cema");
    }
  }

  @Test
  void theAdvertisedAddressIsInTheOffer() throws Exception {
    try (Rig rig = new Rig(folder, "msrp: {listen: '127.0.0.1:0', advertise: '127.0.0.9:9'}")) {
      rig.core.inject(Fault.answer("INVITE", 403).always());
      rig.call(CONFIRMED);
      assertThat(new String(rig.core.await(packet -> packet.is("INVITE")).body(), UTF_8))
          .contains("c=IN IP4 127.0.0.9", "m=message 9 ");
    }
  }
}
