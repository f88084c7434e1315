package io.sippush.internal.gateway;

import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.internal.gateway.bearer.Report;
import io.sippush.internal.gateway.model.Cancellation;
import io.sippush.internal.gateway.model.DeliveryMethod;
import io.sippush.internal.gateway.model.Evidence;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.model.State;
import io.sippush.internal.gateway.model.Submission;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** A push that was taken over, and counts only on a later receipt or fetch. */
class HandoverTest extends GatewayFixture {
  private static Report handedOver(Duration patience) {
    return ScriptedBearer.DELIVERED.with(
        new Report.HandedOver(Evidence.NETWORK, patience), Report.WAITS_FOR + "proof");
  }

  private static Report failure() {
    return ScriptedBearer.report(
        new Report.Rejected(State.UNDELIVERABLE), "failed", "no such number", false);
  }

  private String handOver(Submission.Builder push, Duration patience) throws Exception {
    String id = submit(push);
    bearer.take().answer(handedOver(patience));
    awaitDetail(id, "It waits for proof.");
    return id;
  }

  @Test
  void itIsNeverSentAgainNorCancelledAndItsReceiptCountsAfterARestart() throws Exception {
    String id = handOver(push("x", BOB), null);
    assertThat(cancel(id)).containsExactly(Cancellation.Result.NOT_ASSURED);
    restart();
    bearer.returns(BOB);
    clock.advance(Duration.ofDays(2));
    String later = submit(push("later", BOB));
    assertThat(bearer.take().parcel().id()).isEqualTo(later);
    gateway.receipts().receipt(id, ScriptedBearer.DELIVERED);
    assertThat(awaitState(id, State.DELIVERED).evidence()).contains(Evidence.TERMINAL);
  }

  @Test
  void aFailureReceiptDeniesArrivalOnlyIfNoEarlierAttemptMayHaveArrived() throws Exception {
    String certain = handOver(push("x", BOB), null);
    gateway.receipts().receipt(certain, failure());
    assertThat(awaitState(certain, State.UNDELIVERABLE).detail()).contains("no such number");

    String doubtful = submit(push("x", BOB));
    bearer.take().answer(ScriptedBearer.LOST);
    awaitDetail(doubtful, "The last attempt failed");
    clock.advance(Duration.ofSeconds(5));
    ScriptedBearer.Call second = bearer.take();
    gateway.receipts().receipt(doubtful, failure());
    second.answer(handedOver(null));
    awaitState(doubtful, State.TIMEOUT);
  }

  @Test
  void withoutProofItIsSentAgainInTimeButAOneshotPushExpiresInDoubt() throws Exception {
    String oneshot =
        handOver(
            push("x", ALICE).method(DeliveryMethod.ONESHOT).ttl(Duration.ofHours(2)),
            Duration.ofHours(1));
    String id = handOver(push("x", BOB), Duration.ofHours(1));
    clock.advance(Duration.ofHours(1));
    ScriptedBearer.Call again = bearer.take();
    assertThat(again.parcel().id()).isEqualTo(id);
    again.answer(failure());
    awaitState(id, State.TIMEOUT);
    clock.advance(Duration.ofHours(1));
    assertThat(awaitState(oneshot, State.EXPIRED).detail()).endsWith("It may have arrived.");
  }

  @Test
  void aGroupWaitsForItsMembersReceipts() throws Exception {
    gateway.directory().putGroup("pair", Stream.of(ALICE, BOB).map(Recipient::of).iterator());
    String id = submit(push("x", "user:pair"));
    List<ScriptedBearer.Call> calls = List.of(bearer.take(), bearer.take());
    calls.forEach(call -> call.answer(handedOver(null)));
    assertThat(cancel(id)).containsExactly(Cancellation.Result.NOT_ASSURED);
    gateway.receipts().receipt(calls.get(0).parcel().id(), failure());
    gateway.receipts().receipt(calls.get(1).parcel().id(), ScriptedBearer.DELIVERED);
    assertThat(awaitState(id, State.DELIVERED).detail()).contains("1 of 2");
  }
}
