package io.sippush.internal.gateway;

import static io.sippush.internal.gateway.ScriptedBearer.DELIVERED;
import static io.sippush.internal.gateway.ScriptedBearer.LOST;
import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.featuretags.PushResource;
import io.sippush.internal.gateway.ScriptedBearer.Call;
import io.sippush.internal.gateway.access.Initiator;
import io.sippush.internal.gateway.access.Secret;
import io.sippush.internal.gateway.bearer.CoreState;
import io.sippush.internal.gateway.bearer.Report;
import io.sippush.internal.gateway.engine.Purge;
import io.sippush.internal.gateway.model.Accepted;
import io.sippush.internal.gateway.model.Address;
import io.sippush.internal.gateway.model.Answer;
import io.sippush.internal.gateway.model.Body;
import io.sippush.internal.gateway.model.DeliveryMethod;
import io.sippush.internal.gateway.model.Load;
import io.sippush.internal.gateway.model.Priority;
import io.sippush.internal.gateway.model.Readiness;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.model.Refusal.Reason;
import io.sippush.internal.gateway.model.State;
import io.sippush.internal.gateway.model.Submission;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** One party's trouble stays its own. */
class IsolationTest extends GatewayFixture {
  private static final CoreState DOWN = new CoreState(CoreState.Health.DOWN, Integer.MAX_VALUE, 0);

  private String submitOther(Submission.Builder push) {
    return offer(NEWS, push).orElseThrow().id();
  }

  private void awaitSent(String text, int times) {
    soon()
        .until(
            () -> bearer.calls.stream().filter(call -> call.text().equals(text)).count() == times);
  }

  private void group(String name, String... members) {
    gateway.directory().putGroup(name, Stream.of(members).map(Recipient::of).iterator());
  }

  @Test
  void whileTheCoreIsAwayNothingIsRefusedOrTriedAndAfterwardsAllIsDelivered() throws Exception {
    settings.maxReady(10);
    restart();
    bearer.core = DOWN;
    String oneshot = submit(push("x", BOB).method(DeliveryMethod.ONESHOT));
    for (int i = 0; i < 5; i++) {
      submit(push("x", users("u" + i + "-", 10)));
    }
    clock.advance(Duration.ofDays(2));
    assertNothingSent();
    assertThat(status(oneshot).detail()).contains("waits for the SIP core");
    assertThat(gateway.load()).isEqualTo(new Load(51, 0, 0, 51));

    bearer.script = call -> call.answer(DELIVERED);
    bearer.core = CoreState.UNLIMITED;
    soon().until(() -> gateway.load().equals(new Load(0, 0, 0, 0)));
    assertThat(gateway.charging().after(0))
        .hasSize(51)
        .allMatch(record -> record.state() == State.DELIVERED && record.attempts() == 1);
  }

  @Test
  void aSilenceWhileTheCoreIsAwayIsNoFailureOfThePush() throws Exception {
    settings.maxAttempts(1);
    restart();
    String id = submit(push("x", BOB));
    Call lost = bearer.take();
    bearer.core = DOWN;
    lost.answer(LOST);
    soon().until(() -> status(id).attemptCount() == 1);

    clock.advance(Duration.ofSeconds(2));
    bearer.core = CoreState.UNLIMITED;
    bearer.deliver(1);
    awaitState(id, State.DELIVERED);
  }

  @Test
  void longQueuesForSlowTerminalsHoldUpNeitherAnotherInitiatorsGroupNorTheirOwn() {
    group("pair", BOB, ALICE);
    for (int i = 0; i < 105; i++) {
      submit(push("slow", users("slow", 200)));
    }
    submitOther(push("other", "user:pair"));
    awaitSent("other", 2);
    submit(push("own", "tel:+1"));
    awaitSent("own", 1);
  }

  @Test
  void anInitiatorThatFillsTheWindowAndTheBacklogLeavesRoomForAnother() {
    settings.maxInFlight(32).maxReady(50);
    restart();
    submit(push("flood", users("silent", 200)));
    assertThat(refused(push("more", ALICE))).isEqualTo(Reason.OVERLOADED);

    submitOther(push("other", BOB));
    awaitSent("other", 1);
    assertThat(bearer.calls).hasSize(29);
  }

  @Test
  void aPushBehindAnotherInitiatorsDoesNotWaitForThatOnesTurn() throws Exception {
    settings.maxInFlight(32);
    restart();
    submit(push("flood", users("silent", 200)));
    submit(push("ahead", BOB));
    bearer.calls.clear();

    submitOther(push("other", BOB));
    assertThat(bearer.deliver(2)).containsExactly("ahead", "other");
  }

  @Test
  void busyInitiatorsShareTheWindowByWeight() throws Exception {
    settings.maxInFlight(88);
    restart();
    Initiator heavy = Initiator.builder("heavy", Secret.plain("x")).weight(3).build();
    gateway.replaceInitiators(List.of(ALERTS, heavy));
    submit(push("light", users("a", 600)));
    offer(heavy, push("heavy", users("b", 900))).orElseThrow();
    bearer.deliver(300);
    soon()
        .until(
            () ->
                gateway.load().pending() == 1200
                    && gateway.load().inFlight() == bearer.calls.size());

    assertThat(bearer.calls.stream().filter(call -> call.text().equals("heavy")).count())
        .isBetween(55L, 60L);
    assertThat(bearer.calls.stream().filter(call -> call.text().equals("light")).count())
        .isBetween(17L, 21L);
  }

  @Test
  void anInitiatorGetsNoHigherPriorityThanItsCap() {
    Initiator capped =
        Initiator.builder("capped", Secret.plain("x")).maxPriority(Priority.MEDIUM).build();
    offer(capped, push("x", BOB).priority(Priority.HIGH)).orElseThrow();
    offer(capped, push("x", ALICE).priority(Priority.LOW)).orElseThrow();

    assertThat(bearer.calls)
        .extracting(call -> call.parcel().priority())
        .containsExactly(Priority.MEDIUM, Priority.LOW);
  }

  @Test
  void theWindowIsBoundedInBytes() {
    settings.maxInFlightBytes(1 << 20);
    restart();
    submit(push("x".repeat(16_000), users("u", 100)));

    assertThat(bearer.calls).hasSizeBetween(25, 32);
  }

  @Test
  void aReturnReleasesAnyNumberOfParkedPushesInOrderAndSendsNoneThatIsStillNotTaken()
      throws Exception {
    bearer.script =
        call ->
            call.answer(new Report(new Report.Unavailable(true), "no terminal", false, List.of()));
    List<String> texts = IntStream.range(0, 300).mapToObj(Integer::toString).toList();
    texts.forEach(text -> gateway.submit(ALERTS, push(text, BOB).build()));
    awaitDetail(submit(push("last", BOB)), "no terminal takes");
    bearer.calls.clear();

    bearer.notTaken = Set.of(MMS);
    bearer.returns(BOB);
    assertNothingSent();
    bearer.notTaken = Set.of();
    bearer.script = call -> {};
    bearer.returns(BOB);
    assertThat(bearer.deliver(300)).isEqualTo(texts);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void anUrgentPushPassesOneThatFoundNobodyWheneverItComes(boolean duringTheAttempt)
      throws Exception {
    Report timedOut =
        ScriptedBearer.report(new Report.Unavailable(false), "unavailable", "408", true);
    String low = submit(push("low", BOB).priority(Priority.LOW));
    Call first = bearer.take();
    if (!duringTheAttempt) {
      first.answer(timedOut);
      awaitDetail(low, "the next try");
    }
    String urgent = submit(push("urgent", BOB).priority(Priority.HIGH).ttl(Duration.ofSeconds(5)));
    first.answer(timedOut);
    Call second = bearer.take();
    assertThat(second.text()).isEqualTo("urgent");

    // Nor does the pause of an urgent push that has ended hold up the next.
    second.answer(timedOut);
    awaitDetail(urgent, "the next try");
    clock.advance(Duration.ofSeconds(5));
    bearer.take().answer(timedOut);
    submit(push("again", BOB).priority(Priority.HIGH));
    assertThat(bearer.take().text()).isEqualTo("again");
  }

  @Test
  void aGroupCountsAgainstTheQuotaWithAllItsMembersUntilItIsCancelled() {
    group("fifty", users("u", 50));
    Initiator limited = Initiator.builder("limited", Secret.plain("x")).maxPending(100).build();
    Supplier<Answer<Accepted>> scheduled =
        () -> offer(limited, push("x", "user:fifty").deliverAfter(clock.instant().plusSeconds(60)));
    String id = scheduled.get().orElseThrow().id();
    assertThat(refusal(scheduled.get()).reason()).isEqualTo(Reason.QUOTA_EXCEEDED);

    gateway.withdraw(id).join();
    scheduled.get().orElseThrow();
  }

  @Test
  void aScheduledPushToAGroupIsCollapsedLikeAnyOtherEvenAtTheQuota() throws Exception {
    group("pair", BOB, ALICE);
    Initiator limited = Initiator.builder("limited", Secret.plain("x")).maxPending(2).build();
    for (String text : List.of("old", "new")) {
      offer(
              limited,
              push(text, "user:pair").collapseKey("k").deliverAfter(clock.instant().plusSeconds(9)))
          .orElseThrow();
    }
    clock.advance(Duration.ofSeconds(9));

    assertThat(bearer.deliver(2)).containsOnly("new");
    assertNothingSent();
  }

  @Test
  void aGroupEndsAsAllOfItsMembersHave() {
    group("pair", BOB, ALICE);
    bearer.script =
        call ->
            call.answer(
                ScriptedBearer.report(new Report.Unavailable(false), "unavailable", "408", true));
    awaitState(submit(push("x", "user:pair").method(DeliveryMethod.ONESHOT)), State.TIMEOUT);
    bearer.script =
        call ->
            call.answer(
                ScriptedBearer.report(new Report.Rejected(State.ABORTED), "declined", "", false));
    awaitState(submit(push("x", "user:pair")), State.ABORTED);

    bearer.leaves(BOB);
    bearer.leaves(ALICE);
    String collapsed = submit(push("x", "user:pair").collapseKey("k"));
    submit(push("x", "user:pair").collapseKey("k"));
    awaitState(collapsed, State.CANCELLED);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
      push SET options = '{oops'              | UNDELIVERABLE
      push SET options = '{"mode": "smoke"}'  | UNDELIVERABLE
      push SET method = 'SOMEHOW'             | UNDELIVERABLE
      push SET priority = 9                   | UNDELIVERABLE
      push SET resource = ''                  | UNDELIVERABLE
      push SET url = '%'                      | UNDELIVERABLE
      push SET content = NULL                 | UNDELIVERABLE
      delivery SET history = '[['             | DELIVERED
      delivery SET state = 'LOST'             | DELIVERED
      delivery SET evidence = 'HEARSAY'       | DELIVERED
      delivery SET priority = -1              | DELIVERED
      lane SET priority = 7                   | DELIVERED
      lane SET stage = 77                     | DELIVERED
      """)
  void aDamagedRowEndsAtMostItsOwnPush(String damage, State end) throws Exception {
    bearer.leaves(BOB);
    String damaged = submit(push("x", BOB));
    execute("UPDATE " + damage);
    bearer.script = call -> call.answer(DELIVERED);
    String behind = submit(push("behind", BOB));
    bearer.returns(BOB);

    awaitState(damaged, end);
    awaitState(behind, State.DELIVERED);
    assertThat(gateway.readiness()).isEqualTo(Readiness.READY);
    clock.advance(Duration.ofDays(2));
    soon().until(() -> gateway.overview().inspect(damaged) instanceof Answer.Refused);
  }

  @ParameterizedTest
  @ValueSource(strings = {"stage = 77", "priority = 9"})
  void aDamagedQueueIsFoundAtTheNextStart(String damage) throws Exception {
    String id = submit(push("x", BOB));
    bearer.take().answer(ScriptedBearer.BUSY);
    awaitDetail(id, "failed");
    gateway.close();
    execute("UPDATE lane SET " + damage);
    clock.advance(Duration.ofSeconds(1));
    restart();

    assertThat(bearer.deliver(1)).containsExactly("x");
  }

  @Test
  void aLongQueueForAResourceThatTheUserLacksIsParkedWithoutATryForEach() throws Exception {
    bearer.leaves(BOB);
    IntStream.range(0, 600).forEach(i -> gateway.submit(ALERTS, push("unwanted", BOB).build()));
    submit(
        Submission.builder(
            List.of(Address.of(BOB)),
            PushResource.of("wml.ua"),
            "text/plain",
            new Body.Bytes(new byte[] {'!'})));
    bearer.notTaken = Set.of(MMS);
    bearer.script =
        call ->
            call.answer(
                call.text().equals("!")
                    ? DELIVERED
                    : new Report(new Report.Unavailable(true), "no terminal", false, List.of()));
    bearer.returns(BOB);

    awaitSent("!", 1);
    assertThat(bearer.calls).hasSize(4);
  }

  @Test
  void aDeliveryWithoutItsPushOrItsRecipientStopsNoOne() throws Exception {
    bearer.leaves(BOB);
    submit(push("x", BOB).deliverAfter(clock.instant().plusSeconds(1)));
    execute("UPDATE delivery SET address = recipient, recipient = NULL");
    submit(push("x", BOB).pushId("gone"));
    execute("DELETE FROM push WHERE push_id = 'gone'");
    bearer.script = call -> call.answer(DELIVERED);
    bearer.returns(BOB);

    awaitState(submit(push("x", BOB)), State.DELIVERED);
    String later = submit(push("x", ALICE).deliverAfter(clock.instant().plusSeconds(2)));
    clock.advance(Duration.ofSeconds(2));
    awaitState(later, State.DELIVERED);
  }

  @Test
  void aScheduledPushDoesNotWaitForAMassOfEarlierOnes() throws Exception {
    Instant due = clock.instant().plusSeconds(1);
    submit(push("mass", users("u", 1000)).deliverAfter(due));
    submitOther(push("other", BOB).deliverAfter(due.plusMillis(1)));
    clock.advance(Duration.ofMillis(1001));

    assertThat(bearer.deliver(600)).contains("other");
  }

  @Test
  void retriesForSilentTerminalsLeaveRoomForNewPushesAndGroups() throws Exception {
    settings.maxInFlight(32).maxReady(100);
    restart();
    group("pair", BOB, ALICE);
    bearer.script = call -> call.answer(LOST);
    submit(push("silent", users("u", 60)));
    soon().until(() -> bearer.calls.size() == 60 && gateway.load().inFlight() == 0);
    bearer.calls.clear();
    bearer.script = call -> {};
    clock.advance(Duration.ofSeconds(1));
    soon().until(() -> gateway.load().equals(new Load(60, 0, 14, 46)));

    submit(push("new", "user:pair"));
    awaitSent("new", 2);
  }

  @Test
  void recordsFromAClockThatWasAheadHoldUpNeitherThePurgeNorTheTrimming() throws Exception {
    bearer.script = call -> call.answer(DELIVERED);
    String early = submit(push("x", BOB));
    awaitState(early, State.DELIVERED);
    execute("UPDATE journal SET at = at + 9000000000");
    execute("UPDATE delivery SET due = due + 9000000000");
    String id = submit(push("x", BOB));
    awaitState(id, State.DELIVERED);

    clock.advance(Duration.ofDays(2));
    soon()
        .until(
            () ->
                Stream.of(early, id)
                    .allMatch(each -> gateway.overview().inspect(each) instanceof Answer.Refused));
    assertThat(gateway.charging().after(0)).hasSize(2);
    clock.advance(Duration.ofDays(6));
    soon().until(() -> gateway.charging().after(0).findAny().isEmpty());
  }

  @Test
  void thePurgeRemovesOneLargePushAtATime() {
    List<String> ids =
        IntStream.range(0, 3)
            .mapToObj(
                i -> {
                  Stream.of(users("u", 1000)).forEach(bearer::leaves);
                  return submit(push("x", users("u", 1000)));
                })
            .toList();
    ids.forEach(this::cancel);
    Purge purge = new Purge(store, settings.build());

    purge.step(clock.instant().plus(Duration.ofDays(2)).toEpochMilli());
    assertThat(ids)
        .filteredOn(id -> gateway.overview().inspect(id) instanceof Answer.Ok)
        .hasSize(2);
  }
}
