package io.sippush.e2e.ops;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sippush.internal.server.config.Config;
import io.sippush.internal.server.config.ConfigReader;
import io.sippush.sender.CorePolicy;
import io.sippush.testcore.Fault;
import io.sippush.testcore.Packet;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ImsSettingsTest {
  private static final String ICSI = "urn:urn-7:3gpp-service.ims.icsi.omapush";

  @Test
  void theIscKeysShowOnTheWireAndTheIcidInTheChargingRecord(@TempDir Path folder) throws Exception {
    String config =
        Site.with(
            Site.CONFIG,
            "sip",
            "icsi: " + ICSI,
            "iari: urn:urn-7:3gpp-application.ims.iari.news",
            "orig-ioi: home.example.test",
            "route: 'sip:127.0.0.1:9;lr'",
            "originating: yes");
    try (Site site = new Site(folder, config)) {
      site.core.inject(Fault.answer("MESSAGE", 202).always());
      site.awaitState(site.push("bob", "", "x"), "delivered");
      Packet message = site.core.await(packet -> packet.is("MESSAGE"));
      assertThat(message.header("P-Asserted-Service")).contains(ICSI);
      assertThat(message.header("Accept-Contact").orElseThrow())
          .contains("icsi.omapush", "iari.news");
      assertThat(message.header("Route").orElseThrow()).contains("sip:127.0.0.1:9", ";orig");
      String vector = message.header("P-Charging-Vector").orElseThrow();
      assertThat(vector).matches("icid-value=[^;]{8,};orig-ioi=home.example.test");
      assertThat(site.call("admin", "GET /admin/v1/charging", "").body())
          .contains(vector.replaceAll("icid-value=|;.*", ""));
    }
  }

  @Test
  void theKeysForSeveralCoresAreRead() throws Exception {
    String yaml =
        "sip: {core-policy: Most-Loaded, core-max-in-flight: 7, core-max-rate: 9, prefer-serving-cscf: yes, dns-servers: '127.0.0.1:5353'}";
    assertThat(ConfigReader.parse(Path.of("c"), yaml, Map.of()).sip().ims())
        .extracting(
            Config.Ims::corePolicy,
            Config.Ims::coreMaxInFlight,
            Config.Ims::coreMaxRate,
            Config.Ims::preferServingCscf,
            Config.Ims::dnsServers)
        .containsExactly(CorePolicy.MOST_LOADED, 7, 9, true, List.of("127.0.0.1:5353"));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "sip: {icsi: omapush} | sip.icsi | is not a URN",
        "sip: {orig-ioi: 'a b'} | sip.orig-ioi | network name",
        "sip: {core-policy: random} | sip.core-policy | least-loaded",
        "sip: {reg-event: on} | sip.reg-event | auto, off",
        "sip: {listen: 'tls://127.0.0.1:5061'} | sip.listen | set sip.tls.certificate",
        "sip: {cores: 'sip:127.0.0.1;transport=TLS'} | sip.cores | set sip.tls.certificate",
        "sip: {trusted-certificates: scscf.test} | sip.trusted-certificates | set sip.tls.certificate",
        "api: {tls: {key: k}} | api.tls.certificate | is missing"
      })
  void aBadValueIsNamedWithItsRemedy(String yaml, String key, String remedy) {
    assertThatThrownBy(() -> ConfigReader.parse(Path.of("c"), yaml, Map.of()))
        .hasMessageContainingAll(key, remedy);
  }
}
