package io.sippush.internal.gateway;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sippush.featuretags.PushResource;
import io.sippush.internal.gateway.access.Initiator;
import io.sippush.internal.gateway.access.Secret;
import io.sippush.internal.gateway.bearer.Report;
import io.sippush.internal.gateway.model.Address;
import io.sippush.internal.gateway.model.Answer;
import io.sippush.internal.gateway.model.Body;
import io.sippush.internal.gateway.model.Content;
import io.sippush.internal.gateway.model.DeliveryMethod;
import io.sippush.internal.gateway.model.Mode;
import io.sippush.internal.gateway.model.Notify;
import io.sippush.internal.gateway.model.Options;
import io.sippush.internal.gateway.model.Priority;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.model.Refusal;
import io.sippush.internal.gateway.model.Refusal.Reason;
import io.sippush.internal.gateway.model.Rule;
import io.sippush.internal.gateway.model.State;
import io.sippush.internal.gateway.model.Submission;
import io.sippush.internal.http.AddressRange;
import java.io.ByteArrayInputStream;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.io.StringReader;
import java.io.StringWriter;
import java.net.InetAddress;
import java.net.URI;
import java.nio.file.Files;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ProtectionTest extends GatewayFixture {
  private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

  private static Initiator.Builder limited() {
    return Initiator.builder("limited", Secret.plain("x"));
  }

  private void assertRefused(
      Initiator initiator, Submission.Builder push, Reason reason, String field) {
    assertThat(refusal(offer(initiator, push)))
        .extracting(Refusal::reason, Refusal::field)
        .containsExactly(reason, Optional.of(field));
  }

  private void assertBad(Submission.Builder push, String field) {
    assertRefused(ALERTS, push, Reason.BAD_REQUEST, field);
  }

  @Test
  void anInitiatorNeedsItsSecretAndItsAddressAndCanBeReplaced() {
    assertThat(gateway.authenticate("alerts", "open sesame", LOOPBACK).orElseThrow())
        .isEqualTo(ALERTS);
    assertThat(refusal(gateway.authenticate("alerts", "open", LOOPBACK)).reason())
        .isEqualTo(Reason.UNAUTHENTICATED);
    assertThat(refusal(gateway.authenticate("nobody", "nobody", LOOPBACK)).reason())
        .isEqualTo(Reason.UNAUTHENTICATED);

    gateway.replaceInitiators(
        List.of(limited().sources(List.of(AddressRange.parse("192.0.2.0/24"))).build()));
    assertThat(refusal(gateway.authenticate("alerts", "open sesame", LOOPBACK)).reason())
        .isEqualTo(Reason.UNAUTHENTICATED);
    assertThat(refusal(gateway.authenticate("limited", "x", LOOPBACK)).reason())
        .isEqualTo(Reason.FORBIDDEN);
    assertThat(
            gateway
                .authenticate("limited", "x", AddressRange.literal("192.0.2.7").orElseThrow())
                .orElseThrow()
                .name())
        .isEqualTo("limited");
    assertThat(ALERTS.toString()).doesNotContain("sesame");
  }

  @Test
  void aHashedSecretMatchesThePublishedVectorBeforeAndAfterItIsCached() {
    // RFC 7914 section 11: "passwd", "salt", one iteration.
    byte[] key =
        HexFormat.of().parseHex("55ac046e56e3089fec1691c22544b605f94185216dde0465e68b9d57c20dacbc");
    Secret secret =
        Secret.hashed("pbkdf2-sha256:1:c2FsdA:" + Base64.getEncoder().encodeToString(key));
    gateway.replaceInitiators(List.of(Initiator.builder("hashed", secret).build()));
    assertThat(
            Stream.of("wrong", "passwd", "wrong", "passwd")
                .map(guess -> gateway.authenticate("hashed", guess, LOOPBACK) instanceof Answer.Ok))
        .containsExactly(false, true, false, true);
    for (String salt : List.of("c2FsdA", "cGVwcGVy")) {
      Secret reloaded =
          Secret.hashed("pbkdf2-sha256:1:" + salt + ":" + Base64.getEncoder().encodeToString(key));
      gateway.replaceInitiators(List.of(Initiator.builder("hashed", reloaded).build()));
      assertThat(gateway.authenticate("hashed", "passwd", LOOPBACK) instanceof Answer.Ok)
          .as("after a reload")
          .isEqualTo(salt.equals("c2FsdA"));
    }
    assertThatThrownBy(() -> Secret.hashed("passwd")).hasMessageContaining("pbkdf2-sha256:");
  }

  @Test
  void aSecretThatWeHashedIsAccepted() {
    gateway.replaceInitiators(
        List.of(Initiator.builder("hashed", Secret.hashed(Secret.hash("pässword"))).build()));
    Initiator hashed = gateway.authenticate("hashed", "pässword", LOOPBACK).orElseThrow();
    assertRefused(
        hashed,
        push("x", BOB).notifyTo(URI.create("http://127.0.0.1/"), Notify.JSON),
        Reason.FORBIDDEN,
        "notify");
  }

  @Test
  void anInitiatorStaysWithinItsResourcesRecipientsTypesAndSize() {
    assertRefused(
        limited().resources(List.of(PushResource.of("wml.ua"))).build(),
        push("x", BOB),
        Reason.FORBIDDEN,
        "app");
    assertRefused(
        limited().contentTypes(List.of("image/*")).build(),
        push("x", BOB),
        Reason.FORBIDDEN,
        "Content-Type");
    assertRefused(
        limited().maxContentBytes(3).build(), push("four", BOB), Reason.TOO_LARGE, "body");
    Initiator local =
        limited()
            .recipients(List.of("sip:*@example.test", "tel:+1555*"))
            .contentTypes(List.of("TEXT/*"))
            .maxContentBytes(1)
            .build();
    offer(local, push("x", BOB + ";gr=1", "tel:+1-555-0100")).orElseThrow();
    assertRefused(local, push("x", BOB, "sip:bob@example.test.org"), Reason.FORBIDDEN, "to");
    assertRefused(local, push("x", "sip:eve@other.test;gr=example.test"), Reason.FORBIDDEN, "to");
    assertThat(refusal(gateway.recipient(local, Address.of("tel:+4412"))).reason())
        .isEqualTo(Reason.FORBIDDEN);
  }

  @Test
  void theServerFiltersResourcesAndTypesForEveryone() {
    settings.resources(List.of(MMS)).blockedContentTypes(List.of("application/x-ms*"));
    restart();
    List<Address> to = List.of(Address.of(BOB));
    Body body = new Body.Bytes(new byte[0]);
    assertRefused(
        ALERTS,
        Submission.builder(to, PushResource.of("wml.ua"), "text/plain", body),
        Reason.FORBIDDEN,
        "app");
    assertRefused(
        ALERTS,
        Submission.builder(to, MMS, "Application/X-MSdownload ; a=b", body),
        Reason.FORBIDDEN,
        "Content-Type");
    for (String type : List.of("text", "text/", "/plain", "a/b/c", "te xt/plain", "text/pläin")) {
      assertBad(Submission.builder(to, MMS, type, body), "Content-Type");
    }
  }

  @Test
  void anUploadThatIsTooLargeOrCutShortLeavesNoFile() throws Exception {
    assertRefused(
        limited().maxContentBytes(99_999).build(),
        push(new Body.Streamed(new ByteArrayInputStream(new byte[100_000])), BOB),
        Reason.TOO_LARGE,
        "body");
    InputStream closed = InputStream.nullInputStream();
    closed.close();
    assertBad(
        push(
            new Body.Streamed(
                new SequenceInputStream(new ByteArrayInputStream(new byte[100_000]), closed)),
            BOB),
        "body");
    assertThat(contentFiles()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1023, 1024, 1025, 16_384, 16_385, 81_921})
  void streamedContentOfAnySizeComesBackFromTheStoreIntact(int size) throws Exception {
    byte[] bytes = new byte[size];
    new Random(size).nextBytes(bytes);
    bearer.leaves(BOB);
    submit(push(new Body.Streamed(new ByteArrayInputStream(bytes)), BOB));
    bearer.returns(BOB);
    Content content = bearer.take().parcel().content();
    assertThat(
            content instanceof Content.OnDisk large
                ? Files.readAllBytes(large.file())
                : ((Content.Inline) content).bytes())
        .isEqualTo(bytes);
    assertThat(content instanceof Content.Inline).isEqualTo(size <= 16_384);
  }

  @Test
  void onlyListedHeadersReachTheTerminal() throws Exception {
    submit(
        push("x", BOB)
            .header("Authorization", "Basic abc")
            .header("content-language", "en")
            .header("cache-control", "private, No-Transform"));
    Options options = bearer.take().parcel().options();
    assertThat(options.headers()).containsOnlyKeys("Content-Language", "Cache-Control");
    assertThat(options.noTransform()).isTrue();
  }

  @Test
  void whatIsMalformedIsRefusedByField() {
    assertBad(
        push("x", BOB).header("Content-Language", "en\r\nRoute: <sip:x>"), "Content-Language");
    assertBad(push("x", BOB).ttl(Duration.ZERO), "ttl");
    assertBad(push("x", BOB).deliverBefore(clock.instant()), "deliver-before");
    assertBad(push("x", BOB).deliverAfter(Instant.MAX), "deliver-after");
    assertBad(push("x", BOB).collapseKey("k".repeat(257)), "collapse-key");
    assertBad(push("x", BOB).idempotencyKey(""), "Idempotency-Key");
    assertBad(push("x", BOB).notifyTo(URI.create("ftp://127.0.0.1/"), Notify.JSON), "notify");
    assertBad(push("x", BOB).notifyTo(URI.create("http://127.0.0.2/"), Notify.JSON), "notify");
    assertBad(
        push(new Body.Linked(URI.create("file:///x"), OptionalLong.empty(), Optional.empty()), BOB),
        "content-url");
    assertRefused(ALERTS, push("x"), Reason.BAD_ADDRESS, "to");
    assertRefused(
        ALERTS,
        push("x", BOB).method(DeliveryMethod.CONFIRMED).mode(Mode.PAGER),
        Reason.DELIVERY_METHOD_NOT_POSSIBLE,
        "mode");
    String far =
        submit(
            push("x", BOB)
                .ttl(Duration.ofSeconds(Long.MAX_VALUE))
                .deliverBefore(Instant.MAX)
                .deliverAfter(Instant.MIN));
    assertThat(statusOf(far).expires()).isEqualTo("2030-01-31T00:00:00Z");
  }

  @Test
  void aRateAllowsItsBurstAndThenSaysWhenToReturn() {
    Initiator slow = limited().rate(0.5, 2).build();
    offer(slow, push("x", BOB, ALICE)).orElseThrow();
    assertThat(refusal(offer(slow, push("x", BOB))))
        .extracting(Refusal::reason, Refusal::retryAfter)
        .containsExactly(Reason.RATE_LIMITED, Optional.of(Duration.ofSeconds(2)));
    clock.advance(Duration.ofSeconds(2));
    offer(slow, push("x", BOB)).orElseThrow();
  }

  @Test
  void aQueueQuotaHoldsAcrossARestartAndIsFreedByDelivery() throws Exception {
    Initiator small = limited().maxPending(2).build();
    offer(small, push("x", BOB, ALICE)).orElseThrow();
    restart();
    assertThat(refusal(offer(small, push("x", BOB))).reason()).isEqualTo(Reason.QUOTA_EXCEEDED);
    clock.advance(Duration.ofSeconds(1));
    bearer.deliver(1);
    offer(small, push("x", BOB)).orElseThrow();
  }

  @Test
  void overloadRefusesQuicklyButLeavesRoomForUrgentPushes() {
    settings.maxInFlight(1).maxReady(3);
    restart();
    bearer.leaves(ALICE);
    IntStream.range(0, 10).forEach(i -> submit(push("held pushes are no load", ALICE)));
    IntStream.range(0, 4).forEach(i -> submit(push("x", "sip:" + i + "@example.test")));
    assertThat(refusal(offer(ALERTS, push("x", BOB))))
        .extracting(Refusal::reason, Refusal::retryAfter)
        .containsExactly(Reason.OVERLOADED, Optional.of(Duration.ofSeconds(1)));
    submit(push("x", BOB).priority(Priority.HIGH));
  }

  @Test
  void theMostSpecificRuleWinsUnderAnyOfTheUsersIdentities() {
    Recipient bob = Recipient.of(BOB);
    gateway
        .directory()
        .putRules(
            List.of(
                new Rule(bob, "*", "*", false),
                new Rule(bob, "*", "x-wap-application:mms.ua", true),
                new Rule(bob, "alerts", "*", false)));
    bearer.aliases.put(Recipient.of("tel:+15550100"), List.of(bob));
    offer(NEWS, push("x", BOB)).orElseThrow();
    assertThat(Stream.of(BOB, BOB + ";gr=1", "tel:+15550100").map(to -> refused(push("x", to))))
        .containsOnly(Reason.FORBIDDEN);
    assertThat(gateway.directory().removeRule(bob, "alerts", "*")).isTrue();
    submit(push("x", BOB));
  }

  @Test
  void optInNeedsARuleAndALaterBlockStopsWhatWaits() {
    settings.optIn(true);
    restart();
    assertThat(refused(push("x", BOB))).isEqualTo(Reason.FORBIDDEN);
    gateway.directory().importRules(new StringReader(BOB + ",alerts,*,Allow"));
    bearer.leaves(BOB);
    String id = submit(push("x", BOB));
    gateway.directory().importRules(new StringReader(BOB + ",alerts,*,block"));
    bearer.returns(BOB);
    awaitState(id, State.UNDELIVERABLE);
    assertNothingSent();
  }

  @Test
  void anAliasNeverShowsItsInitiatorWhoIsBehindIt() throws Exception {
    gateway.directory().putAliases(Map.of("customer-7", Recipient.of(BOB)));
    String id = submit(push("x", "user:customer-7"));
    bearer
        .take()
        .answer(
            ScriptedBearer.report(
                new Report.Rejected(State.UNDELIVERABLE),
                "refused",
                "604 " + BOB + " is gone",
                false));
    awaitState(id, State.UNDELIVERABLE);
    assertThat(statusOf(id).toString()).contains("604").doesNotContain("bob");
    assertThat(gateway.recipient(ALERTS, Address.of("user:customer-7")).orElseThrow().toString())
        .contains("REGISTERED")
        .doesNotContain("bob", "urn:uuid");
    assertThat(gateway.overview().inspect(id).orElseThrow().toString()).contains(BOB);
    assertThat(refused(push("x", "user:customer-8"))).isEqualTo(Reason.ADDRESS_NOT_FOUND);
  }

  @Test
  void eachOutcomeHasOneChargingRecordInEitherFormat() throws Exception {
    gateway.directory().putAliases(Map.of("a,\"b\"", Recipient.of(BOB)));
    String id =
        submit(
            Submission.builder(
                List.of(Address.of("user:a,\"b\"")),
                PushResource.of("=1+1"),
                "text/plain",
                new Body.Bytes(new byte[5])));
    bearer.deliver(1);
    awaitState(id, State.DELIVERED);
    StringWriter csv = new StringWriter();
    long last = gateway.charging().export(0, any -> true, Charging.Format.CSV, csv);
    assertThat(csv.toString().lines())
        .containsExactly(
            "sequence,time,id,initiator,address,recipient,app,bytes,state,evidence,attempts,bearer,charging-id",
            "1,2030-01-01T00:00:00Z,"
                + id
                + ",alerts,\"user:a,\"\"b\"\"\","
                + BOB
                + ",'=1+1,5,delivered,terminal,1,sip,icid-1");

    bearer.leaves(ALICE);
    cancel(submit(push("x", ALICE)));
    StringWriter json = new StringWriter();
    gateway.charging().export(last, any -> true, Charging.Format.JSON_LINES, json);
    assertThat(json.toString())
        .hasLineCount(1)
        .contains(
            "\"recipient\":\""
                + ALICE
                + "\",\"app\":\"mms.ua\",\"bytes\":1,\"state\":\"cancelled\"");
  }
}
