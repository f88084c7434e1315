package io.sippush.internal.gateway;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sippush.internal.gateway.bearer.Bearer;
import io.sippush.internal.gateway.bearer.Report;
import io.sippush.internal.gateway.model.Accepted;
import io.sippush.internal.gateway.model.Answer;
import io.sippush.internal.gateway.model.Body;
import io.sippush.internal.gateway.model.Cancellation;
import io.sippush.internal.gateway.model.ChargingRecord;
import io.sippush.internal.gateway.model.Content;
import io.sippush.internal.gateway.model.DeliveryMethod;
import io.sippush.internal.gateway.model.Evidence;
import io.sippush.internal.gateway.model.Load;
import io.sippush.internal.gateway.model.Readiness;
import io.sippush.internal.gateway.model.Refusal.Reason;
import io.sippush.internal.gateway.model.State;
import io.sippush.internal.gateway.store.ContentFolder;
import io.sippush.internal.gateway.store.sqlite.SqliteStore;
import java.io.ByteArrayInputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class DurabilityTest extends GatewayFixture {
  private static final byte[] LARGE = "0123456789".repeat(20_000).getBytes(UTF_8);

  private static Body large() {
    return new Body.Streamed(new ByteArrayInputStream(LARGE));
  }

  @Test
  void afterACrashAnAttemptIsRepeatedWithItsIdAndCannotBeCancelled() throws Exception {
    String sent = submit(push("sent", BOB));
    String behind = submit(push("behind", BOB));
    submit(push("last", BOB));
    crash();
    ScriptedBearer.Call again = bearer.take();
    assertThat(again.parcel().id()).isEqualTo(sent);
    again.answer(ScriptedBearer.BUSY);
    assertThat(cancel(sent)).containsExactly(Cancellation.Result.NOT_ASSURED);
    assertThat(cancel(behind)).containsExactly(Cancellation.Result.CANCELLED);
    clock.advance(Duration.ofSeconds(1));
    assertThat(bearer.deliver(2)).containsExactly("sent", "last");
    soon().until(() -> gateway.load().equals(new Load(0, 0, 0, 0)));
  }

  @Test
  void aOneshotPushIsNotRepeatedAfterACrash() throws Exception {
    String id = submit(push("once", BOB).method(DeliveryMethod.ONESHOT));
    crash();
    assertThat(status(id).state()).isEqualTo(State.TIMEOUT);
    assertNothingSent();
  }

  @Test
  void pushIdsAndIdempotencyKeysHoldAcrossARestartForEachInitiator() throws Exception {
    String id = submit(push(large(), BOB).idempotencyKey("k"));
    submit(push("hello", BOB).pushId("p"));
    restart();
    assertThat(offer(ALERTS, push(large(), BOB).idempotencyKey("k")).orElseThrow())
        .isEqualTo(new Accepted(id, true));
    assertThat(refused(push(large(), ALICE).idempotencyKey("k"))).isEqualTo(Reason.DUPLICATE);
    assertThat(refused(push("other", BOB).idempotencyKey("k"))).isEqualTo(Reason.DUPLICATE);
    assertThat(refused(push("hello", BOB).pushId("p"))).isEqualTo(Reason.DUPLICATE);
    assertThat(offer(NEWS, push("hello", BOB).pushId("p")).orElseThrow().repeat()).isFalse();
    assertThat(contentFiles()).hasSize(1);
  }

  @Test
  void simultaneousRepeatsMakeOnePush() {
    List<CompletableFuture<Answer<Accepted>>> answers =
        IntStream.range(0, 50)
            .mapToObj(i -> gateway.submit(ALERTS, push("hello", BOB).idempotencyKey("k").build()))
            .toList();
    assertThat(answers.stream().map(answer -> answer.join().orElseThrow().id()).distinct())
        .hasSize(1);
    assertThat(gateway.load().pending()).isEqualTo(1);
  }

  @Test
  void whatTheBearerKnewComesBackAfterARestart() {
    bearer.returns(BOB);
    bearer.returns(ALICE);
    bearer.tell(new Bearer.News(ALICE, List.of(), false, null));
    restart();
    assertThat(bearer.restored).containsExactly(BOB);
    clock.advance(Duration.ofDays(1));
    restart();
    assertThat(bearer.restored).isEmpty();
  }

  @Test
  void usersWhoMayHaveReturnedDuringARestartAreTried() throws Exception {
    String[] users =
        IntStream.range(0, 120).mapToObj(i -> "sip:" + i + "@example.test").toArray(String[]::new);
    Stream.of(users).forEach(bearer::leaves);
    submit(push("hello", users));
    restart();
    assertThat(bearer.deliver(users.length)).containsOnly("hello");
  }

  @Test
  void largeContentIsOneFileForAllRecipientsAndGoesWithThePush() throws Exception {
    String id = submit(push(large(), BOB, ALICE));
    ScriptedBearer.Call call = bearer.take();
    Content.OnDisk content = (Content.OnDisk) call.parcel().content();
    assertThat(contentFiles()).containsExactly(content.file());
    assertThat(content.file()).hasBinaryContent(LARGE).hasDigest("SHA-1", content.sha1());
    call.answer(ScriptedBearer.DELIVERED);
    String marker =
        submit(
            push("marker", "sip:carol@example.test").deliverAfter(clock.instant().plusSeconds(9)));
    cancel(marker);

    clock.advance(Duration.ofHours(25));
    awaitPurged(marker);
    assertThat(statusOf(id).state()).isEqualTo(State.PENDING);
    bearer.take().answer(ScriptedBearer.DELIVERED);
    soon().until(() -> statusOf(id).state() == State.DELIVERED);
    clock.advance(Duration.ofHours(25));
    awaitPurged(id);
    soon().until(() -> contentFiles().isEmpty());
    assertThat(gateway.charging().after(0)).hasSize(3);
  }

  @Test
  void aFileThatACrashLeftBehindIsRemoved() throws Exception {
    submit(push(large(), BOB));
    List<Path> used = contentFiles();
    Files.write(ContentFolder.in(dataDir).resolve("00000000000000ff-1"), LARGE);
    restart();
    soon().until(() -> contentFiles().equals(used));
  }

  @Test
  void hostedContentOutlivesARestartAndTheRetentionButNotItsUrl() throws Exception {
    String id = submit(push("hello", BOB));
    ScriptedBearer.Call call = bearer.take();
    String token =
        gateway.hostedContent().put(call.parcel().id(), clock.instant().plus(Duration.ofDays(2)));
    call.answer(ScriptedBearer.DELIVERED);
    String marker = submit(push("marker", ALICE));
    bearer.deliver(1);
    restart();
    clock.advance(Duration.ofHours(47));
    awaitPurged(marker);

    assertThat(token).matches("[\\w-]{51}");
    assertThat(gateway.hostedContent().get(token.substring(0, 12) + "z" + token.substring(13)))
        .isEmpty();
    assertThat(gateway.hostedContent().get("../x")).isEmpty();
    gateway.hostedContent().get(token).orElseThrow().onFetched().run();
    soon().untilAsserted(() -> assertThat(status(id).evidence()).contains(Evidence.FETCHED));
    clock.advance(Duration.ofHours(1));
    assertThat(gateway.hostedContent().get(token)).isEmpty();
    clock.advance(Duration.ofDays(1));
    awaitPurged(id);
  }

  @Test
  void aFetchBeforeTheAnswerCounts() throws Exception {
    String id = submit(push("hello", BOB));
    ScriptedBearer.Call call = bearer.take();
    gateway
        .hostedContent()
        .get(gateway.hostedContent().put(id, clock.instant().plusSeconds(9)))
        .orElseThrow()
        .onFetched()
        .run();
    call.answer(ScriptedBearer.DELIVERED);
    assertThat(awaitState(id, State.DELIVERED).evidence()).contains(Evidence.FETCHED);
  }

  @Test
  void aFullDatabaseRefusesNewWorkLosesNothingAndRecovers() throws Exception {
    ((SqliteStore) store).limitPages(100);
    List<String> accepted = new ArrayList<>();
    Answer<Accepted> answer;
    while ((answer = offer(ALERTS, push("x".repeat(3000), BOB)))
        instanceof Answer.Ok<Accepted> ok) {
      accepted.add(ok.value().id());
    }
    assertThat(accepted).hasSizeBetween(10, 100);
    assertThat(refusal(answer).reason()).isEqualTo(Reason.UNAVAILABLE);
    assertThat(refusal(answer).retryAfter()).isPresent();
    assertThat(gateway.readiness()).isEqualTo(Readiness.STORE_FAILING);
    assertThat(status(accepted.get(1)).state()).isEqualTo(State.PENDING);
    // An outcome too large to store has to wait for room.
    bearer
        .take()
        .answer(
            ScriptedBearer.report(
                new Report.Delivered(Evidence.TERMINAL, null), "x".repeat(100_000), "", true));
    soon()
        .during(Duration.ofMillis(500))
        .until(() -> status(accepted.get(0)).state() == State.PENDING);

    ((SqliteStore) store).limitPages(100_000);
    soon().until(() -> gateway.readiness() == Readiness.READY);
    accepted.add(submit(push("after", BOB)));
    bearer.deliver(accepted.size() - 1);
    accepted.forEach(id -> assertThat(awaitState(id, State.DELIVERED).attemptCount()).isEqualTo(1));
    soon().until(() -> gateway.load().equals(new Load(0, 0, 0, 0)));
  }

  @Test
  void aFailingContentFolderRefusesLargePushesUntilItWorksAgain() throws Exception {
    Path obstacle = Files.createFile(ContentFolder.in(dataDir));
    assertThat(refused(push(large(), BOB))).isEqualTo(Reason.UNAVAILABLE);
    submit(push("small", BOB));
    Files.delete(obstacle);
    submit(push(large(), BOB));
    assertThat(contentFiles()).hasSize(1);
  }

  @Test
  void purgedSpaceIsUsedAgainAndChargingNumbersNeverRepeat() {
    bearer.script = call -> call.answer(ScriptedBearer.DELIVERED);
    ((SqliteStore) store).limitPages(400);
    long lastSequence = 0;
    for (int round = 0; round < 4; round++) {
      String id = "";
      for (int i = 0; i < 60; i++) {
        id = submit(push("x".repeat(12_000), BOB));
      }
      awaitState(id, State.DELIVERED);
      List<ChargingRecord> records = gateway.charging().after(lastSequence).toList();
      assertThat(records).hasSize(60);
      lastSequence = records.get(59).sequence();
      clock.advance(Duration.ofDays(8));
      awaitPurged(id);
      soon().until(() -> gateway.charging().after(0).findAny().isEmpty());
    }
  }

  @Test
  void aBackupHoldsTheContentFiles() throws Exception {
    submit(push(large(), BOB));
    assertThatThrownBy(() -> gateway.backup(dataDir)).hasMessageContaining("not empty");
    crash();
    assertThat(((Content.OnDisk) bearer.take().parcel().content()).file())
        .startsWith(dataDir)
        .hasBinaryContent(LARGE);
  }

  @Test
  void closingWaitsForAttemptsStartsNoneAndLeavesNoThread() throws Exception {
    settings.drainTimeout(Duration.ofSeconds(30));
    restart();
    String first = submit(push("1", BOB));
    submit(push("2", BOB));
    ScriptedBearer.Call call = bearer.take();
    CompletableFuture<Void> closed = CompletableFuture.runAsync(gateway::close);
    soon().until(() -> gateway.readiness() == Readiness.STOPPING);
    assertThat(refused(push("3", BOB))).isEqualTo(Reason.UNAVAILABLE);
    call.answer(ScriptedBearer.DELIVERED);
    closed.join();
    assertThat(bearer.calls).isEmpty();
    assertThat(Thread.getAllStackTraces().keySet())
        .noneMatch(thread -> thread.getName().startsWith("gateway-"));

    restart();
    assertThat(status(first).state()).isEqualTo(State.DELIVERED);
    assertThat(bearer.deliver(1)).containsExactly("2");
  }

  private void awaitPurged(String id) {
    soon()
        .until(
            () ->
                gateway.overview().inspect(id) instanceof Answer.Refused<?> refused
                    && refused.refusal().reason() == Reason.PUSH_NOT_FOUND);
  }
}
