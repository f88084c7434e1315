package io.sippush.internal.gateway;

import static io.sippush.internal.gateway.model.Cancellation.Result.ADDRESS_NOT_FOUND;
import static io.sippush.internal.gateway.model.Cancellation.Result.CANCELLED;
import static io.sippush.internal.gateway.model.Cancellation.Result.NOT_ASSURED;
import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.internal.gateway.model.AddressStatus;
import io.sippush.internal.gateway.model.Answer;
import io.sippush.internal.gateway.model.Cancellation;
import io.sippush.internal.gateway.model.PushRef;
import io.sippush.internal.gateway.model.PushStatus;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.model.Refusal.Reason;
import io.sippush.internal.gateway.model.State;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class CancellingTest extends GatewayFixture {
  @Test
  void cancellingIsPerAddressAndOnlyWhereAssured() throws Exception {
    bearer.leaves(BOB);
    String id = submit(push("hello", BOB, ALICE));
    assertThat(cancel(id, "sip:carol@example.test")).containsExactly(ADDRESS_NOT_FOUND);
    assertThat(cancel(id)).containsExactly(CANCELLED, NOT_ASSURED);
    assertThat(cancel(id, BOB)).containsExactly(CANCELLED);
    bearer.deliver(1);
    bearer.returns(BOB);
    assertNothingSent();
  }

  @Test
  void aPushCanBeCancelledAfterAClearNoButNotAfterSilence() throws Exception {
    String deferred = submit(push("a", BOB));
    submit(push("behind", BOB));
    bearer.take().answer(ScriptedBearer.BUSY);
    String lost = submit(push("b", ALICE));
    bearer.take().answer(ScriptedBearer.LOST);
    assertThat(cancel(lost)).containsExactly(NOT_ASSURED);
    assertThat(cancel(deferred)).containsExactly(CANCELLED);
    assertThat(bearer.deliver(1)).containsExactly("behind");
  }

  @Test
  void replacingPendingOnlySparesThoseWhoMayHaveTheEarlierPush() throws Exception {
    bearer.leaves(BOB);
    String old = submit(push("old", BOB, ALICE).pushId("1"));
    bearer.deliver(1);
    String fresh = submit(push("new", BOB, ALICE).replace(new PushRef.PushId("1"), true));
    assertThat(status(old).detail()).isEqualTo("Replaced by " + fresh + ".");
    assertThat(statusOf(fresh).addresses())
        .extracting(AddressStatus::state)
        .containsExactly(State.PENDING, State.UNDELIVERABLE);
    assertThat(refused(push("newer", BOB, ALICE).replace(new PushRef.Id(old), true)))
        .isEqualTo(Reason.NOT_ASSURED);
    bearer.returns(BOB);
    assertThat(bearer.deliver(1)).containsExactly("new");
    assertNothingSent();
  }

  @Test
  void replacingAllGoesToEveryone() throws Exception {
    bearer.leaves(BOB);
    String old = submit(push("old", BOB, ALICE));
    bearer.deliver(1);
    submit(push("new", BOB, ALICE).replace(new PushRef.Id(old), false));
    bearer.returns(BOB);
    assertThat(bearer.deliver(2)).containsExactly("new", "new");
    assertThat(refused(push("x", BOB).replace(new PushRef.PushId("none"), false)))
        .isEqualTo(Reason.PUSH_NOT_FOUND);
  }

  @Test
  void aCollapseKeyLeavesEachInitiatorsLatestPushEvenInAFullQueue() throws Exception {
    settings.maxWaitingPerRecipient(3);
    restart();
    bearer.leaves(BOB);
    String first = submit(push("1", BOB).collapseKey("score"));
    submit(push("other key", BOB).collapseKey("weather"));
    offer(NEWS, push("other initiator", BOB).collapseKey("score")).orElseThrow();
    assertThat(refused(push("one too many", BOB))).isEqualTo(Reason.RECIPIENT_FULL);
    gateway.submit(ALERTS, push("2", BOB).collapseKey("score").build());
    submit(push("3", BOB).collapseKey("score"));
    assertThat(status(first).state()).isEqualTo(State.CANCELLED);
    bearer.returns(BOB);
    assertThat(bearer.deliver(3)).containsExactly("other key", "other initiator", "3");
    assertNothingSent();
  }

  @Test
  void noInitiatorSeesOrCancelsAnothersPush() {
    bearer.leaves(BOB);
    String id = submit(push("hello", BOB).pushId("1"));
    String otherNonce = id.substring(0, 15) + (id.charAt(15) == 'A' ? 'B' : 'A') + id.substring(16);
    assertThat(
            Stream.<Answer<?>>of(
                gateway.status(NEWS, new PushRef.Id(id)),
                gateway.status(NEWS, new PushRef.PushId("1")),
                gateway.cancel(NEWS, new PushRef.Id(id), List.of()).join(),
                offer(NEWS, push("x", BOB).replace(new PushRef.Id(id), false)),
                gateway.status(ALERTS, new PushRef.Id(otherNonce)),
                gateway.status(ALERTS, new PushRef.Id("A".repeat(18) + "AA==")),
                gateway.status(ALERTS, new PushRef.Id("?".repeat(22)))))
        .allSatisfy(
            answer -> assertThat(refusal(answer).reason()).isEqualTo(Reason.PUSH_NOT_FOUND));
    assertThat(gateway.overview().waitingFor(Recipient.of(BOB), 10).orElseThrow())
        .extracting(PushStatus::id)
        .containsExactly(id);
    assertThat(gateway.withdraw(id).join().orElseThrow())
        .extracting(Cancellation::result)
        .containsExactly(CANCELLED);
  }
}
