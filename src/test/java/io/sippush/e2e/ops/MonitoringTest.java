package io.sippush.e2e.ops;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.sippush.internal.sip.testing.Certificates;
import io.sippush.testcore.Fault;
import java.io.ByteArrayInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.math.BigInteger;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.yaml.snakeyaml.Yaml;

class MonitoringTest {
  @TempDir Path folder;

  private static List<String> names(String text) {
    return Pattern.compile("\\b(sippush|jvm|process)_\\w+")
        .matcher(text)
        .results()
        .map(MatchResult::group)
        .toList();
  }

  @Test
  void metricsCountWhatHappenedAndHaveEveryNameThatTheSamplesAndTheManualUse() throws Exception {
    Site.pem(folder, "own", Certificates.create(folder, "localhost"));
    try (DatagramSocket collector = new DatagramSocket(0, InetAddress.getLoopbackAddress());
        Site site =
            new Site(
                folder,
                Site.with(Site.CONFIG, "content", "tls: {certificate: own.pem, key: own.key}")
                    + "hep: {collector: '127.0.0.1:"
                    + collector.getLocalPort()
                    + "'}")) {
      site.register("bob");
      site.awaitState(site.push("bob", "", "x"), "delivered");
      site.core.inject(Fault.answer("MESSAGE", 403));
      // The admin listener will do for an endpoint that refuses a notification.
      site.awaitState(
          site.push("bob", "&notify=" + site.server.adminUrl() + "/none", "x"), "undeliverable");
      site.push("carol", "&deliver-after=" + Instant.now().plusSeconds(3600), "x");
      site.call("alerts", "POST /v1/pushes?app=mms.ua&to=user:nobody", "x");

      Site.soon()
          .untilAsserted(
              () ->
                  assertThat(site.call(null, "GET /metrics", "").body())
                      .contains(
                          "sippush_accepted_total{initiator=\"alerts\"} 3.0",
                          "sippush_refused_total{initiator=\"alerts\",reason=\"address-not-found\"} 1.0",
                          "sippush_attempts_total{bearer=\"sip\",mode=\"pager\",outcome=\"refused\",status=\"403\"} 1.0",
                          "sippush_finished_total{initiator=\"alerts\",state=\"delivered\"} 1.0",
                          "sippush_notifications_total{initiator=\"alerts\",result=\"failure\"}",
                          "sippush_delivery_seconds_count 1\n",
                          "sippush_queue_pending 1.0",
                          "sippush_users_registered 1.0",
                          "sippush_ready 1.0")
                      .containsPattern("sippush_core_up\\{core=\".*127.0.0.1.*\"} 1.0"));

      String scrape = site.call(null, "GET /metrics", "").body();
      Path samples = Site.ROOT.resolve("samples/monitoring");
      JsonNode rules =
          Site.JSON.valueToTree(new Yaml().load(Files.readString(samples.resolve("alerts.yaml"))));
      JsonNode dashboard = Site.JSON.readTree(samples.resolve("dashboard.json").toFile());
      String manual = Files.readString(Site.ROOT.resolve("docs/operations.md"));
      for (Object user :
          List.of(rules.findValuesAsText("expr"), dashboard.findValuesAsText("expr"), manual)) {
        assertThat(names(user.toString())).hasSizeGreaterThan(8).isSubsetOf(names(scrape));
      }
      assertThat(names(scrape))
          .filteredOn(
              name -> name.startsWith("sippush") && !name.matches(".*_(bucket|count|sum|max)"))
          .isSubsetOf(names(manual));
    }
  }

  @Test
  void theQueueAgesWhileAPushWaitsForItsTurn() throws Exception {
    try (Site site = new Site(folder, Site.CONFIG + "limits: {max-in-flight: 1}")) {
      site.core.inject(Fault.drop("MESSAGE").always());
      assertThat(site.call(null, "GET /metrics", "").body())
          .contains("sippush_queue_age_seconds 0.0\n");
      site.push("bob", "", "x");
      site.push("carol", "", "x");
      Site.soon()
          .until(
              () -> site.call(null, "GET /metrics", "").body(),
              Pattern.compile("\nsippush_queue_age_seconds (0\\.0*)?[1-9]").asPredicate());
      site.core.clearFaults();
    }
  }

  @Test
  void withMetricsOffPushesStillGo() throws Exception {
    try (Site site = new Site(folder, Site.with(Site.CONFIG, "admin", "metrics: false"))) {
      site.core.inject(Fault.answer("MESSAGE", 200));
      String id = site.push("bob", "", "x");
      site.awaitState(id, "delivered");
      assertThat(site.call(null, "GET /metrics", "").statusCode()).isEqualTo(404);
      assertThat(site.get("/console/data/traces/" + id).get("exchanges")).isEmpty();
      assertThat(site.get("/console/data/overview").at("/pushes/0/id").asText()).isEqualTo(id);
    }
  }

  @Test
  void theTraceOfASessionHasItsSipAndItsMsrpButNoContent() throws Exception {
    try (Site site = new Site(folder, Site.CONFIG)) {
      site.register("bob");
      String id = site.push("bob", "&delivery=confirmed", "private ".repeat(200_000));
      site.awaitState(id, "delivered");
      JsonNode trace =
          Site.soon()
              .until(
                  () -> site.get("/console/data/traces/" + id),
                  json -> json.toString().contains("for BYE"));
      assertThat(trace.findValuesAsText("label"))
          .containsSubsequence("INVITE", "200 OK", "ACK", "BYE")
          .anyMatch(label -> label.matches("MSRP SEND ×\\d+"))
          .anyMatch(label -> label.startsWith("MSRP REPORT"));
      assertThat(trace.findValuesAsText("note")).contains("1.5 MiB");
      assertThat(trace.toString()).doesNotContain("private");
    }
  }

  @Test
  void aHepCollectorGetsEachMessageWithItsAddressesButNoContent() throws Exception {
    try (DatagramSocket collector = new DatagramSocket(0, InetAddress.getLoopbackAddress());
        Site site =
            new Site(
                folder,
                Site.CONFIG
                    + "hep: {node-id: 2001, collector: '127.0.0.1:"
                    + collector.getLocalPort()
                    + "'}")) {
      collector.setSoTimeout(60_000);
      site.core.inject(Fault.answer("MESSAGE", 403));
      String id = site.push("bob", "", "private words");
      int ours = URI.create(site.server.sender().sipAddresses().get(0)).getPort();

      Map<Integer, byte[]> request = next(collector, "MESSAGE ");
      assertThat(new String(request.get(15), UTF_8))
          .contains("\r\nPush-ID: " + id)
          .endsWith("\r\n\r\n");
      assertThat(List.of(1, 2, 3, 4, 7, 11, 12))
          .map(type -> new BigInteger(1, request.get(type)).intValue())
          .containsExactly(2, 17, 0x7f000001, 0x7f000001, ours, 1, 2001);
      assertThat(new BigInteger(1, next(collector, "SIP/2.0 403").get(8))).isEqualTo(ours);
    }
  }

  /** Reads HEPv3 packets as a collector does, up to the one whose payload starts so. */
  private static Map<Integer, byte[]> next(DatagramSocket collector, String start)
      throws IOException {
    while (true) {
      DatagramPacket packet = new DatagramPacket(new byte[65_535], 65_535);
      collector.receive(packet);
      DataInputStream in =
          new DataInputStream(new ByteArrayInputStream(packet.getData(), 0, packet.getLength()));
      assertThat(in.readInt()).isEqualTo(0x48455033);
      assertThat(in.readUnsignedShort()).isEqualTo(packet.getLength());
      Map<Integer, byte[]> chunks = new HashMap<>();
      while (in.available() > 0) {
        assertThat(in.readUnsignedShort()).as("vendor").isZero();
        chunks.put(in.readUnsignedShort(), in.readNBytes(in.readUnsignedShort() - 6));
      }
      if (new String(chunks.get(15), UTF_8).startsWith(start)) {
        return chunks;
      }
    }
  }
}
