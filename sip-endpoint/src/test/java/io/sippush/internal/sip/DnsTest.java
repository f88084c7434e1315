package io.sippush.internal.sip;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.sip.dispatch.Load;
import io.sippush.internal.sip.dispatch.Selector;
import io.sippush.internal.sip.message.SipResponse;
import io.sippush.internal.sip.testing.NameServer;
import io.sippush.internal.sip.testing.RawPeer;
import io.sippush.internal.sip.transport.Transport;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Type;

/** RFC 3263 against a name server on loopback. */
class DnsTest extends EndpointFixture {
  private static final List<Transport> PLAIN = List.of(Transport.UDP, Transport.TCP);

  private NameServer server;
  private Dns dns;

  @BeforeEach
  void serve() throws IOException {
    server = new NameServer();
    dns = new Dns(List.of(server.address()));
    add("a.test. A 127.0.0.1", "b.test. A 127.0.0.2", "b.test. AAAA ::1", "ims.test. A 127.0.0.9");
  }

  @AfterEach
  void stopServing() {
    server.close();
  }

  private void add(String... lines) throws IOException {
    server.add(lines);
  }

  private List<String> locate(String uri, List<Transport> ours) throws IOException {
    return dns.locate(SipUri.parse(uri), ours).stream()
        .map(found -> found.address() + " " + found.priority())
        .toList();
  }

  @Test
  void naptrPicksTheBestTransportThatWeHaveAndSrvTheHosts() throws IOException {
    add(
        "ims.test. NAPTR 30 1 s SIP+D2U \"\" _sip._udp.ims.test.",
        "ims.test. NAPTR 20 1 s SIP+D2T \"\" tcp.elsewhere.test.",
        "ims.test. NAPTR 10 1 s SIPS+D2T \"\" _sips._tcp.ims.test.",
        "tcp.elsewhere.test. SRV 20 1 6002 b.test.",
        "tcp.elsewhere.test. SRV 10 1 6001 a.test.",
        "_sip._udp.ims.test. SRV 0 1 6003 a.test.",
        "_sips._tcp.ims.test. SRV 0 1 6004 a.test.");

    assertThat(locate("sip:ims.test", PLAIN))
        .containsExactly(
            "tcp://127.0.0.1:6001 10", "tcp://127.0.0.2:6002 20", "tcp://[::1]:6002 20");
    assertThat(locate("sip:ims.test;transport=udp", PLAIN))
        .containsExactly("udp://127.0.0.1:6003 0");
    assertThat(locate("sip:ims.test:7000", PLAIN))
        .as("a port rules out SRV")
        .containsExactly("udp://127.0.0.9:7000 0");
    assertThat(
            dns.locate(SipUri.parse("sip:ims.test"), List.of(Transport.values()))
                .get(0)
                .address()
                .toUri())
        .as("the certificate must name the domain")
        .hasToString("sip:ims.test:6004;transport=tls;maddr=127.0.0.1");
  }

  @Test
  void withoutNaptrSrvIsAskedAndWithoutSrvTheAddress() throws IOException {
    add("_sip._tcp.srv.test. SRV 0 0 6001 a.test.");
    assertThat(locate("sip:srv.test", PLAIN)).containsExactly("tcp://127.0.0.1:6001 0");
    assertThat(locate("sip:ims.test", PLAIN)).containsExactly("udp://127.0.0.9:5060 0");
    assertThat(locate("sips:ims.test", PLAIN)).containsExactly("tls://127.0.0.9:5061 0");
    assertThatThrownBy(() -> locate("sip:none.test", PLAIN))
        .hasMessage("DNS does not know none.test");
  }

  @Test
  void aRequestGoesToTheFirstTargetThatCanBeReachedAndAnOldAnswerOutlastsDns() throws IOException {
    try (RawPeer gone = new RawPeer()) {
      gone.refuseTcp();
      add(
          "_sip._tcp.ims.test. SRV 1 0 " + gone.port() + " a.test.",
          "_sip._tcp.ims.test. SRV 2 0 " + peer.port() + " a.test.");
      reopen(settings -> settings.dns(dns));
      for (int round = 0; round < 3; round++) {
        CompletableFuture<SipResponse> response = send(request("MESSAGE"), "sip:ims.test");
        peer.take("MESSAGE").respond("200 OK");
        assertThat(response.join().status()).isEqualTo(200);
        server.zone.clear();
        clock.advance(60);
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {".", "gone.test."})
  void srvRecordsThatLeadNowhereDoNotSendUsToTheDomainsAddress(String target) throws IOException {
    add("_sip._udp.ims.test. SRV 0 0 5060 " + target);

    assertThatThrownBy(() -> locate("sip:ims.test", PLAIN))
        .hasMessage("DNS does not know ims.test");
  }

  @Test
  void localhostIsKnownWhicheverNameServerIsSet() throws IOException {
    assertThat(locate("sip:localhost:7000", PLAIN)).containsExactly("udp://127.0.0.1:7000 0");
  }

  @Test
  void aCoreWhoseNameFailsDoesNotMakeRequestsWaitForDnsAgain() throws IOException {
    reopen(settings -> settings.dns(dns));
    Cores cores =
        new Cores(
            endpoint,
            new Cores.Settings(
                List.of(SipUri.parse("sip:none.test:5060"), SipUri.parse(peer.uri())),
                Selector.ORDERED,
                new Load.Limits(9, Long.MAX_VALUE, 0),
                "sip:psa@example.test"));
    onLoop(() -> cores.candidates(Optional.empty())).join();
    server.silent = true;

    clock.advance(Duration.ofSeconds(11));

    assertThat(onLoop(() -> cores.candidates(Optional.empty()).getNow(List.of()))).hasSize(1);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aNameServerThatIsSilentOrFailsGivesWayToTheNext(boolean silent) throws IOException {
    add("_sip._udp.ims.test. SRV 0 0 6001 a.test.");
    try (NameServer broken = new NameServer()) {
      broken.silent = silent;
      broken.failing.addAll(List.of(Type.NAPTR, Type.SRV, Type.A));
      dns = new Dns(List.of(broken.address(), server.address()));

      assertThat(locate("sip:ims.test", PLAIN)).containsExactly("udp://127.0.0.1:6001 0");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"NAPTR", "SRV", "A"})
  void aFailureIsNotTakenForNoRecord(String type) throws IOException {
    add("_sip._udp.ims.test. SRV 0 0 6001 a.test.");
    server.failing.add(Type.value(type));

    assertThatThrownBy(() -> locate("sip:ims.test", PLAIN))
        .hasMessageStartingWith("DNS failed to look up " + type + " for ");
  }

  @Test
  void aServerThatFailsOnAaaaAloneStillGivesTheAddress() throws IOException {
    server.failing.add(Type.AAAA);

    assertThat(locate("sip:b.test:5060", PLAIN)).containsExactly("udp://127.0.0.2:5060 0");
  }
}
