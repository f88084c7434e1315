package io.sippush.internal.gateway;

import static io.sippush.internal.gateway.ScriptedBearer.BUSY;
import static io.sippush.internal.gateway.ScriptedBearer.DELIVERED;
import static io.sippush.internal.gateway.ScriptedBearer.LOST;
import static io.sippush.internal.gateway.ScriptedBearer.NOT_THERE;
import static io.sippush.internal.gateway.ScriptedBearer.report;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import io.sippush.internal.gateway.ScriptedBearer.Call;
import io.sippush.internal.gateway.bearer.Bearer;
import io.sippush.internal.gateway.bearer.Report;
import io.sippush.internal.gateway.model.Address;
import io.sippush.internal.gateway.model.AddressStatus;
import io.sippush.internal.gateway.model.Attempt;
import io.sippush.internal.gateway.model.Cancellation;
import io.sippush.internal.gateway.model.DeliveryMethod;
import io.sippush.internal.gateway.model.Evidence;
import io.sippush.internal.gateway.model.Load;
import io.sippush.internal.gateway.model.Priority;
import io.sippush.internal.gateway.model.PushRef;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.model.Reply;
import io.sippush.internal.gateway.model.State;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DeliveryTest extends GatewayFixture {
  @Test
  void aPushIsSentWithItsIdAndEndsWithTheEvidenceSeen() throws Exception {
    String id = submit(push("hello", "SIP:bob@EXAMPLE.test"));
    Call call = bearer.take();
    assertThat(call.parcel().id()).isEqualTo(id);
    assertThat(call.parcel().to().uri()).isEqualTo(BOB);
    assertThat(status(id).detail()).contains("under way");
    call.answer(DELIVERED);

    AddressStatus status = awaitState(id, State.DELIVERED);
    assertThat(status.address()).isEqualTo("SIP:bob@EXAMPLE.test");
    assertThat(status.evidence()).contains(Evidence.TERMINAL);
    assertThat(status.attempts())
        .containsExactly(
            new Attempt(
                1,
                clock.instant(),
                "sip",
                BOB + ";gr=1",
                "pager",
                "call-1",
                "delivered",
                "200 OK",
                "icid-1"));
    soon().until(() -> gateway.load().equals(new Load(0, 0, 0, 0)));
  }

  @Test
  void anAbsentUserGetsNoAttemptsAndThenEverythingByPriorityAndOrder() throws Exception {
    bearer.leaves(BOB);
    String first = submit(push("low", BOB).priority(Priority.LOW));
    submit(push("medium 1", BOB));
    submit(push("high", BOB).priority(Priority.HIGH));
    submit(push("medium 2", BOB));
    clock.advance(Duration.ofHours(5));
    assertNothingSent();
    assertThat(status(first).detail()).contains("not registered");

    bearer.returns(BOB);
    assertThat(bearer.deliver(4)).containsExactly("high", "medium 1", "medium 2", "low");
  }

  @Test
  void aRecipientHasOnePushInFlightAndOthersDoNotWaitForIt() throws Exception {
    submit(push("1", BOB));
    String second = submit(push("2", BOB));
    submit(push("3", ALICE));
    Call first = bearer.take();
    assertThat(bearer.deliver(1)).containsExactly("3");
    assertNothingSent();
    assertThat(status(second).detail()).contains("behind a push");
    first.answer(DELIVERED);
    assertThat(bearer.deliver(1)).containsExactly("2");
  }

  @Test
  void newsOfAUserReleasesPushesToTheirNumberAndTheirTerminal() throws Exception {
    String gruu = "sip:bob@EXAMPLE.test;gr=urn:uuid:1";
    bearer.leaves("tel:+15550100");
    bearer.leaves(gruu);
    submit(push("number", "tel:+1-555-0100"));
    submit(push("terminal", gruu));
    assertNothingSent();
    bearer.returns(BOB, "tel:+15550100");
    assertThat(bearer.deliver(2)).containsExactlyInAnyOrder("number", "terminal");
  }

  @Test
  void aUserOfWhomThereIsNoNewsIsTriedSlowly() throws Exception {
    String id = submit(push("hello", BOB));
    bearer.take().answer(NOT_THERE);
    awaitDetail(id, "not proven to be absent");
    clock.advance(Duration.ofMinutes(2));
    assertNothingSent();
    clock.advance(Duration.ofMinutes(3));
    assertThat(bearer.take().parcel().id()).isEqualTo(id);
  }

  @Test
  void losingTheWatchOnAnAbsentUserFallsBackToTrying() throws Exception {
    bearer.leaves(BOB);
    String id = submit(push("hello", BOB));
    bearer.away.clear();
    bearer.tell(new Bearer.News(BOB, List.of(Recipient.of(BOB)), false, null));
    awaitDetail(id, "not proven to be absent");
    clock.advance(Duration.ofMinutes(5));
    assertThat(bearer.deliver(1)).containsExactly("hello");
  }

  @Test
  void gainingAWatchOnAnAbsentUserEndsTheTrying() throws Exception {
    String id = submit(push("hello", BOB));
    bearer.take().answer(NOT_THERE);
    awaitDetail(id, "not proven to be absent");
    bearer.leaves(BOB);
    bearer.tell(new Bearer.News(BOB, List.of(Recipient.of(BOB)), false, null));
    awaitDetail(id, "not registered");
  }

  @Test
  void aReturnThatOvertakesThe480IsNotMissed() throws Exception {
    submit(push("hello", BOB));
    Call call = bearer.take();
    bearer.returns(BOB);
    assertNothingSent();
    call.answer(NOT_THERE);
    assertThat(bearer.deliver(1)).containsExactly("hello");
  }

  @Test
  void aPushThatNoTerminalTakesDoesNotHoldUpTheOthers() throws Exception {
    String parked = submit(push("unwanted", BOB));
    submit(push("wanted", BOB));
    bearer.take().answer(new Report(new Report.Unavailable(true), "no terminal", false, List.of()));
    assertThat(bearer.deliver(1)).containsExactly("wanted");
    assertThat(status(parked).detail()).contains("no terminal takes");
    bearer.returns(BOB);
    assertThat(bearer.deliver(1)).containsExactly("unwanted");
  }

  @Test
  void retryAfterIsHonouredEvenWhenAnUrgentPushPassesMeanwhile() throws Exception {
    String id = submit(push("slow", BOB));
    bearer
        .take()
        .answer(report(new Report.Retry(Duration.ofSeconds(60)), "deferred", "503", false));
    awaitDetail(id, "failed (503)");
    submit(push("behind", BOB));
    submit(push("urgent", BOB).priority(Priority.HIGH));
    assertThat(bearer.deliver(1)).containsExactly("urgent");
    clock.advance(Duration.ofSeconds(59));
    assertNothingSent();
    clock.advance(Duration.ofSeconds(2));
    assertThat(bearer.deliver(2)).containsExactly("slow", "behind");
  }

  @ParameterizedTest
  @CsvSource({"false, UNDELIVERABLE", "true, TIMEOUT"})
  void pausesDoubleUntilTheAttemptsAreUsedUp(boolean mayHaveArrived, State end) throws Exception {
    settings.maxAttempts(4);
    restart();
    String id = submit(push("hello", BOB));
    for (int failures = 1; failures < 4; failures++) {
      bearer.take().answer(mayHaveArrived ? LOST : BUSY);
      awaitDetail(id, "failed");
      long pause = 1000L << (failures - 1);
      clock.advance(Duration.ofMillis(pause / 2 - 1));
      assertNothingSent();
      clock.advance(Duration.ofMillis(pause / 2 + 1));
    }
    bearer.take().answer(BUSY);
    assertThat(awaitState(id, end).attemptCount()).isEqualTo(4);
  }

  @Test
  void aRefusalIsFinal() throws Exception {
    String id = submit(push("hello", BOB));
    bearer
        .take()
        .answer(
            report(new Report.Rejected(State.UNDELIVERABLE), "refused", "403 Forbidden", false));
    assertThat(awaitState(id, State.UNDELIVERABLE).detail()).contains("403 Forbidden");
  }

  @Test
  void aBearerThatThrowsCostsOneAttempt() throws Exception {
    bearer.script =
        call -> {
          throw new IllegalStateException("scripted");
        };
    String id = submit(push("hello", BOB));
    awaitDetail(id, "internal error");
    bearer.script = call -> call.answer(DELIVERED);
    clock.advance(Duration.ofSeconds(1));
    assertThat(awaitState(id, State.DELIVERED).attemptCount()).isEqualTo(2);
  }

  @Test
  void aPushWaitsForItsDeliverAfterTimeAndLetsOthersPass() throws Exception {
    String id = submit(push("later", BOB).deliverAfter(clock.instant().plusSeconds(60)));
    submit(push("now", BOB));
    assertThat(bearer.deliver(1)).containsExactly("now");
    clock.advance(Duration.ofMillis(59_999));
    assertNothingSent();
    assertThat(status(id).detail()).contains("not be sent before 2030-01-01T00:01:00Z");
    clock.advance(Duration.ofMillis(1));
    assertThat(bearer.deliver(1)).containsExactly("later");
  }

  @Test
  void pushesExpireAtTheirOwnDeadlineOrTheDefault() {
    bearer.leaves(BOB);
    String ttl =
        submit(
            push("a", BOB)
                .ttl(Duration.ofSeconds(10))
                .deliverBefore(clock.instant().plusSeconds(99)));
    String lasting = submit(push("b", BOB));
    clock.advance(Duration.ofSeconds(10));
    awaitState(ttl, State.EXPIRED);
    assertThat(status(lasting).state()).isEqualTo(State.PENDING);
    assertThat(statusOf(lasting).expires()).isEqualTo("2030-01-04T00:00:00Z");
    clock.advance(Duration.ofDays(3));
    awaitState(lasting, State.EXPIRED);
  }

  @Test
  void anAttemptIsBrokenOffAtTheDeadline() throws Exception {
    String id = submit(push("hello", BOB).ttl(Duration.ofSeconds(10)));
    bearer.take();
    clock.advance(Duration.ofSeconds(10));
    assertThat(awaitState(id, State.EXPIRED).detail()).contains("may have arrived");
  }

  @Test
  void oneshotWaitsForTheUserButIsAttemptedOnce() throws Exception {
    bearer.leaves(BOB);
    String id = submit(push("hello", BOB).method(DeliveryMethod.ONESHOT));
    bearer.returns(BOB);
    bearer.take().answer(BUSY);
    assertThat(awaitState(id, State.UNDELIVERABLE).attemptCount()).isEqualTo(1);
  }

  @ParameterizedTest
  @CsvSource({"CONFIRMED, false", "CONFIRMED_WITH_RESPONSE, true"})
  void aReplyIsKeptOnlyIfItWasAskedFor(DeliveryMethod method, boolean kept) throws Exception {
    String id = submit(push("hello", BOB).method(method));
    bearer
        .take()
        .answer(
            report(
                new Report.Delivered(Evidence.CONFIRMED, new Reply("text/plain", new byte[] {7})),
                "delivered",
                "",
                true));
    assertThat(awaitState(id, State.DELIVERED).reply().map(reply -> reply.bytes()[0]))
        .isEqualTo(kept ? Optional.of((byte) 7) : Optional.empty());
  }

  @Test
  void aFreedPlaceInTheWindowGoesToTheMostUrgentRecipient() throws Exception {
    settings.maxInFlight(1);
    restart();
    submit(push("first", "sip:a@example.test").priority(Priority.LOW));
    submit(push("low", "sip:b@example.test").priority(Priority.LOW));
    submit(push("medium", "sip:c@example.test"));
    submit(push("high", "sip:d@example.test").priority(Priority.HIGH));
    assertThat(gateway.load()).isEqualTo(new Load(4, 3, 1, 0));
    assertThat(bearer.deliver(4)).containsExactly("first", "high", "medium", "low");
  }

  @Test
  void eachAddressHasItsOwnIdAndOutcome() throws Exception {
    bearer.script =
        call ->
            call.answer(
                call.parcel().to().uri().equals(BOB)
                    ? DELIVERED
                    : report(new Report.Rejected(State.ABORTED), "declined", "486", false));
    String id = submit(push("hello", BOB, ALICE, "sip:bob@Example.Test", "user:nobody"));
    soon().until(() -> statusOf(id).state() != State.PENDING);
    assertThat(statusOf(id).addresses())
        .extracting(AddressStatus::address, AddressStatus::state)
        .containsExactly(
            tuple(BOB, State.DELIVERED),
            tuple(ALICE, State.ABORTED),
            tuple("user:nobody", State.UNDELIVERABLE));
    assertThat(bearer.calls)
        .extracting(call -> call.parcel().id())
        .containsExactly(id, id + ".1.0");
    assertThat(
            gateway
                .status(ALERTS, new PushRef.Id(id), List.of(Address.of("as asked", ALICE)))
                .orElseThrow()
                .addresses())
        .extracting(AddressStatus::address, AddressStatus::state)
        .containsExactly(tuple("as asked", State.ABORTED));
  }

  @Test
  void aTryInWhichNothingLeftUsesUpNothingNotEvenAOneshot() throws Exception {
    String id = submit(push("x", BOB).method(DeliveryMethod.ONESHOT));
    for (int tries = 0; tries < 40; tries++) {
      bearer
          .take()
          .answer(
              new Report(new Report.Retry(Duration.ZERO), "no core " + tries, false, List.of()));
      awaitDetail(id, "Nothing could be sent (no core " + tries + ")");
      clock.advance(Duration.ofSeconds(2));
    }
    bearer.take().answer(DELIVERED);

    assertThat(awaitState(id, State.DELIVERED).attemptCount()).isEqualTo(1);
  }

  @Test
  void aRefusalAfterAnAttemptThatMayHaveArrivedIsNotUndeliverable() throws Exception {
    String id = submit(push("x", BOB));
    bearer.take().answer(ScriptedBearer.LOST);
    awaitDetail(id, "The last attempt failed");
    clock.advance(Duration.ofSeconds(1));
    bearer
        .take()
        .answer(
            report(new Report.Rejected(State.UNDELIVERABLE), "refused", "403 Forbidden", false));

    assertThat(awaitState(id, State.TIMEOUT).detail())
        .endsWith("An earlier attempt may have arrived.");
  }

  @Test
  void aCancelledAttemptThatMayHaveArrivedIsRetriedAndNotStoppedAgain() throws Exception {
    bearer.onWithdraw = call -> call.answer(ScriptedBearer.LOST);
    String id = submit(push("x", BOB));
    bearer.take();
    cancel(id);
    awaitDetail(id, "The last attempt failed");
    clock.advance(Duration.ofSeconds(1));
    ScriptedBearer.Call retry = bearer.take();

    assertThat(cancel(id)).containsExactly(Cancellation.Result.NOT_ASSURED);
    retry.answer(DELIVERED);
    awaitState(id, State.DELIVERED);
  }

  @Test
  void neitherAGroupNorAPushAsAWholeIsUndeliverableWhereItMayHaveArrived() throws Exception {
    gateway.directory().putGroup("team", List.of(Recipient.of(BOB)).iterator());
    Report refused = report(new Report.Rejected(State.UNDELIVERABLE), "refused", "403", false);
    bearer.script =
        call -> call.answer(call.parcel().to().uri().equals(BOB) ? ScriptedBearer.LOST : refused);

    String id =
        submit(push("x", "sip:carol@example.test", "user:team").method(DeliveryMethod.ONESHOT));

    soon()
        .untilAsserted(
            () ->
                assertThat(gateway.status(ALERTS, new PushRef.Id(id)).orElseThrow())
                    .satisfies(
                        push -> {
                          assertThat(push.addresses())
                              .extracting(AddressStatus::state)
                              .containsExactly(State.UNDELIVERABLE, State.TIMEOUT);
                          assertThat(push.state()).isEqualTo(State.TIMEOUT);
                        }));
  }
}
