package io.sippush.e2e.ops;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.sippush.e2e.server.Packaged;
import io.sippush.testcore.Fault;
import io.sippush.testcore.TestCore;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LifeCycleTest {
  private static final String PUSH = "POST /v1/pushes?app=mms.ua&to=sip:bob@example.test";

  @TempDir Path folder;

  @Test
  void aReloadChangesInitiatorsAndABadFileChangesNothing() throws Exception {
    try (Site site = new Site(folder, Site.CONFIG)) {
      site.push("bob", "", "x");
      String changed = Site.CONFIG.replace("alerts", "news");
      Files.writeString(site.file, changed + "typo: 1\n");
      assertThat(site.call("admin", "POST /admin/v1/reload", "").body()).contains("unknown key");
      assertThat(site.call(null, "GET /metrics", "").body()).contains("sippush_reload_failed 1");
      assertThat(site.call("news", PUSH, "x").statusCode()).isEqualTo(401);

      Files.writeString(site.file, changed);
      assertThat(site.call("admin", "POST /admin/v1/reload", "").statusCode()).isEqualTo(200);
      assertThat(site.call("news", PUSH, "x").statusCode()).isEqualTo(202);
      assertThat(site.call("alerts", PUSH, "x").statusCode()).isEqualTo(401);
      assertThat(site.call(null, "GET /metrics", "").body()).contains("sippush_reload_failed 0");
    }
  }

  @Test
  void aServerRestoredFromABackupDeliversWhatWasWaiting() throws Exception {
    String large = "0123456789".repeat(30_000);
    String backup = "POST /admin/v1/backup?folder=";
    List<String> ids;
    try (Site site = new Site(folder, Site.CONFIG)) {
      ids = List.of(site.push("bob", "", "small"), site.push("bob", "&delivery=confirmed", large));
      site.call("admin", "PUT /admin/v1/aliases/bobby?uri=sip:bob@example.test", "");
      assertThat(site.call("admin", backup + folder.resolve("copy"), "").statusCode())
          .isEqualTo(200);
      assertThat(site.call("admin", backup + folder.resolve("copy"), "").body())
          .contains("not empty");
      assertThat(site.call("admin", backup + folder.resolve("data/in"), "").statusCode())
          .isEqualTo(400);
    }
    Files.move(folder.resolve("data"), folder.resolve("lost"));
    try (Site site = new Site(folder, Site.CONFIG.replace("data-dir: data", "data-dir: copy"))) {
      site.register("bob");
      ids.forEach(id -> site.awaitState(id, "delivered"));
      Site.soon().until(() -> site.received.size() == 2);
      assertThat(site.received).containsExactly("small", large);
      assertThat(site.get("/admin/v1/aliases/bobby").path("uri").asText())
          .isEqualTo("sip:bob@example.test");
    }
  }

  @Test
  void sighupReloadsAndAJsonLogNamesThePushAndItsCallId() throws Exception {
    try (TestCore core = TestCore.builder().start()) {
      String config = Packaged.config(core.uri()) + "log: {format: json}\n";
      try (Packaged server = Packaged.serve(folder, config).behind(core)) {
        Files.writeString(
            folder.resolve("config.yaml"), config + "initiators: [{name: a, secret: b}]");
        assertThat(
                new ProcessBuilder("sh", "-c", "kill -HUP " + server.process.pid())
                    .start()
                    .waitFor())
            .isZero();
        Site.soon().until(() -> server.err().contains("Reloaded"));

        core.inject(Fault.answer("MESSAGE", 403));
        HttpRequest push =
            HttpRequest.newBuilder(URI.create(server.printed("API +(\\S+)\n") + PUSH.substring(5)))
                .header("Authorization", "Basic YTpi")
                .POST(HttpRequest.BodyPublishers.ofString("private words"))
                .build();
        String answer =
            HttpClient.newHttpClient().send(push, HttpResponse.BodyHandlers.ofString()).body();
        String log = Site.soon().until(server::err, text -> text.matches("(?s).*Attempt 1.*}\n"));
        JsonNode line =
            Site.JSON.readTree(
                log.lines().filter(text -> text.contains("Attempt 1")).findFirst().orElseThrow());
        assertThat(line.get("push")).isEqualTo(Site.JSON.readTree(answer).get("id"));
        assertThat(core.await(packet -> packet.is("MESSAGE")).header("Call-ID"))
            .contains(line.get("call-id").asText());
        assertThat(line.get("message").asText()).contains("refused (403");
        assertThat(log).doesNotContain("private words");
      }
    }
  }
}
