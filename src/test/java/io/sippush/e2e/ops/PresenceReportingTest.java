package io.sippush.e2e.ops;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.sippush.testcore.Fault;
import java.nio.file.Path;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What an operator and an initiator are told about presence. */
class PresenceReportingTest {
  private static final String BOB = "/admin/v1/recipients/sip:bob@example.test";

  @TempDir Path folder;

  private static void awaitDetail(Site site, String id, String detail) {
    Site.soon()
        .untilAsserted(
            () ->
                assertThat(site.get("/admin/v1/pushes/" + id).at("/recipients/0/detail").asText())
                    .isEqualTo(detail));
  }

  private static Map<String, String> sources(Site site) throws Exception {
    Map<String, String> said = new HashMap<>();
    for (JsonNode source : site.get(BOB).get("sources")) {
      assertThat(Instant.parse(source.get("at").asText())).isBeforeOrEqualTo(Instant.now());
      said.put(source.get("source").asText(), source.get("said").asText());
    }
    return said;
  }

  @Test
  void aRefusedSubscribeIsCountedAndShownWithWhatEachSourceSaid() throws Exception {
    try (Site site = new Site(folder, Site.CONFIG)) {
      site.core.inject(Fault.answer("SUBSCRIBE", 403).always());
      site.register("bob");
      site.register("alice");

      Site.soon()
          .untilAsserted(
              () ->
                  assertThat(site.call("admin", "GET /metrics", "").body())
                      .contains("sippush_subscriptions_refused_total 2.0"));
      assertThat(sources(site))
          .containsOnlyKeys(
              "third-party-register",
              "enclosed-register",
              "enclosed-response",
              "options",
              "subscription")
          .containsEntry("subscription", "Our reg-event SUBSCRIBE was refused with 403.")
          .containsEntry("enclosed-response", "Contacts that the registrar has: 1.");
    }
  }

  @Test
  void withRegEventOffNothingSubscribes() throws Exception {
    try (Site site = new Site(folder, Site.with(Site.CONFIG, "sip", "reg-event: off"))) {
      site.register("bob");
      site.awaitState(site.push("bob", "", "x"), "delivered");

      assertThat(site.core.traffic()).noneMatch(packet -> packet.is("SUBSCRIBE"));
    }
  }

  @Test
  void aPushThatNoTerminalTakesSaysWhatTheyDoTakeAndQuotesNoAnswer() throws Exception {
    try (Site site = new Site(folder, Site.CONFIG)) {
      site.register("bob");
      String line = "POST /v1/pushes?app=wml.ua&to=sip:bob@example.test&ttl=2s";
      String id = Site.JSON.readTree(site.call("alerts", line, "x").body()).get("id").asText();

      awaitDetail(
          site,
          id,
          "Its deadline passed; the last we saw was: the user is registered, but no terminal takes this push; they take mms.ua.");
      id =
          Site.JSON
              .readTree(site.call("alerts", line.replace("2s", "1h"), "x").body())
              .get("id")
              .asText();
      awaitDetail(
          site, id, "The user is registered, but no terminal takes this push; they take mms.ua.");
      assertThat(site.core.traffic()).noneMatch(packet -> packet.is("MESSAGE"));
    }
  }
}
