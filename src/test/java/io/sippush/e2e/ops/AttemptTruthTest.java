package io.sippush.e2e.ops;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.sippush.internal.sip.testing.Raw;
import io.sippush.internal.sip.testing.RawPeer;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What the API says of attempts, with a core that the test plays by hand. */
class AttemptTruthTest {
  private static final String CORE = "\"${CORE}\"";
  private final RawPeer core = new RawPeer();
  @TempDir Path folder;

  @AfterEach
  void closeCore() throws IOException {
    core.close();
  }

  private String config() {
    return Site.CONFIG.replace(CORE, '"' + core.uri() + '"');
  }

  private static CompletableFuture<Integer> delete(Site site, String id) {
    CompletableFuture<Integer> status = new CompletableFuture<>();
    new Thread(
            new FutureTask<>(
                () ->
                    status.complete(
                        site.call("alerts", "DELETE /v1/pushes/" + id, "").statusCode())))
        .start();
    return status;
  }

  private static JsonNode recipient(Site site, String id) throws Exception {
    return site.get("/admin/v1/pushes/" + id).at("/recipients/0");
  }

  @Test
  void aLegThroughACoreThatDroppedTheConnectionIsInTheHistoryAndEndsTheAssurance()
      throws Exception {
    try (RawPeer first = new RawPeer();
        Site site =
            new Site(
                folder,
                Site.with(
                    Site.CONFIG.replace(
                        CORE, "[\"" + first.uri() + ";transport=tcp\", \"" + core.uri() + "\"]"),
                    "sip",
                    "core-policy: ordered"))) {
      first.take("OPTIONS").respond("200 OK");
      core.take("OPTIONS").respond("200 OK");
      String id = site.push("bob", "", "x");
      first.take("MESSAGE");
      first.hangUp();
      core.take("MESSAGE").respond("480 Away");

      Site.soon()
          .untilAsserted(
              () ->
                  assertThat(recipient(site, id).findValuesAsText("outcome"))
                      .startsWith("failed", "unavailable"));
      assertThat(delete(site, id).join()).isEqualTo(409);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "'',480,200,cancelled",
    "'',200,409,delivered",
    "'',504,409,pending",
    "&delivery=oneshot,500,200,cancelled"
  })
  void deletingAMessageThatHasLeftReportsWhatCameOfIt(
      String parameters, int answer, int status, String state) throws Exception {
    try (Site site = new Site(folder, config())) {
      String id = site.push("bob", parameters, "x");
      Raw message = core.take("MESSAGE");
      assertThat(delete(site, id).join()).as("no answer in time").isEqualTo(409);

      message.respond(answer + " Answer");

      assertThat(delete(site, id).join()).isEqualTo(status);
      assertThat(recipient(site, id).get("state").asText()).isEqualTo(state);
    }
  }

  @Test
  void deletingARingingPushSendsCancel() throws Exception {
    try (Site site = new Site(folder, config())) {
      String id = site.push("bob", "&mode=session", "x");
      Raw invite = core.take("INVITE");
      invite.respond("180 Ringing");

      CompletableFuture<Integer> deleted = delete(site, id);
      core.take("CANCEL").respond("200 OK");
      invite.respond("487 Request Terminated");

      assertThat(deleted.join()).isEqualTo(200);
      assertThat(recipient(site, id).findValuesAsText("outcome")).containsExactly("cancelled");
    }
  }

  @Test
  void aRedirectGoesOnlyWhereTheInitiatorMayPushAndTheSubscriberAgrees() throws Exception {
    try (Site site =
        new Site(
            folder,
            config()
                .replace(
                    "alerts-secret}", "alerts-secret, recipients: [\"sip:*@example.test\"]}"))) {
      assertThat(
              site.call(
                      "admin",
                      "PATCH /admin/v1/rules",
                      "subscriber,initiator,resource,action\nsip:carol@example.test,alerts,*,block\n",
                      "Content-Type",
                      "text/csv")
                  .statusCode())
          .isEqualTo(200);
      String id = site.push("bob", "", "x");

      core.take("MESSAGE")
          .respond(
              "302 Moved",
              "Contact: <sip:bob@other.test>, <sip:carol@example.test;gr=1>, <sip:t1@example.test;gr>, <sip:dave@example.test>");
      Raw followed = core.take("MESSAGE");
      followed.respond("200 OK");

      assertThat(followed.startLine()).startsWith("MESSAGE sip:dave@example.test ");
      site.awaitState(id, "delivered");
    }
  }

  @Test
  void credentialsAndUserEqualsPhoneReachTheCore() throws Exception {
    try (Site site =
        new Site(
            folder, Site.with(config(), "sip", "credentials: {user: psa, password: secret}"))) {
      site.call(
          "alerts", "POST /v1/pushes?app=mms.ua&to=sip:%2B1555@example.test%3Buser%3Dphone", "x");
      core.take("MESSAGE")
          .respond("407 Who", "Proxy-Authenticate: Digest realm=\"ims\", nonce=\"n\"");

      assertThat(
              core.take("MESSAGE sip:+1555@example.test;user=phone ").header("Proxy-Authorization"))
          .contains("username=\"psa\"");
    }
  }
}
