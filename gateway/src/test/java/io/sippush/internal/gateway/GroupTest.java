package io.sippush.internal.gateway;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sippush.internal.gateway.access.Initiator;
import io.sippush.internal.gateway.access.Secret;
import io.sippush.internal.gateway.model.AddressStatus;
import io.sippush.internal.gateway.model.Answer;
import io.sippush.internal.gateway.model.Cancellation;
import io.sippush.internal.gateway.model.Load;
import io.sippush.internal.gateway.model.Priority;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.model.Refusal.Reason;
import io.sippush.internal.gateway.model.RefusedException;
import io.sippush.internal.gateway.model.Rule;
import io.sippush.internal.gateway.model.State;
import io.sippush.internal.gateway.store.DirectoryQueries;
import java.io.StringReader;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class GroupTest extends GatewayFixture {
  private static final String GROUP = "user:fans";

  private List<Recipient> group(int size) {
    List<Recipient> members =
        IntStream.range(0, size).mapToObj(i -> Recipient.of("sip:" + i + "@example.test")).toList();
    gateway.directory().putGroup("fans", members.iterator());
    return members;
  }

  @Test
  void aGroupIsOneAddressAndEachMemberGetsThePushOnceDespiteACrashAndANewRoster() throws Exception {
    settings.maxInFlight(8).maxReady(400);
    restart();
    List<Recipient> members = group(1500);
    gateway.directory().putRules(List.of(new Rule(members.get(7), "*", "*", false)));
    String id = submit(push("hello", GROUP));
    gateway.directory().putGroup("fans", List.of(Recipient.of(BOB)).iterator());
    bearer.take();
    assertThat(status(id).detail()).isEqualTo("1500 of 1500 members are still to be reached.");
    crash();
    bearer.deliver(1499);

    assertThat(awaitState(id, State.DELIVERED).group())
        .contains(new AddressStatus.Tally(1500, 0, 1499));
    assertNothingSent();
    assertThat(
            gateway
                .charging()
                .after(0)
                .map(record -> Recipient.of(record.recipient()))
                .collect(Collectors.toSet()))
        .isEqualTo(Set.copyOf(members));
    assertThat(gateway.charging().after(0)).hasSize(1500);
    assertThat(gateway.load()).isEqualTo(new Load(0, 0, 0, 0));
    soon().until(() -> store.read(queries -> queries.directory().roster(1, "", 1)).isEmpty());
  }

  @Test
  void anUrgentPushOvertakesAGroupThatFillsTheWindow() throws Exception {
    settings.maxInFlight(16).maxReady(800);
    restart();
    group(3000);
    submit(push("bulk", GROUP));
    soon().until(() -> bearer.calls.size() == 14);
    offer(NEWS, push("urgent", BOB).priority(Priority.HIGH)).orElseThrow();
    assertThat(bearer.calls)
        .hasSize(15)
        .last()
        .extracting(ScriptedBearer.Call::text)
        .isEqualTo("urgent");
    offer(NEWS, push("ordinary pushes are still taken", ALICE)).orElseThrow();
    assertThat(gateway.load().ready()).isLessThan(400);
  }

  @Test
  void aGroupThatNobodyHasHadCanBeCancelled() {
    List<Recipient> members = group(700);
    bearer.away.addAll(members);
    String id = submit(push("hello", GROUP));
    soon().until(() -> gateway.load().pending() == 701);
    assertThat(cancel(id)).containsExactly(Cancellation.Result.CANCELLED);
    bearer.returns(members.stream().map(Recipient::uri).toArray(String[]::new));
    soon().until(() -> gateway.load().pending() == 0);
    assertNothingSent();
    clock.advance(Duration.ofDays(2));
    soon().until(() -> gateway.overview().inspect(id) instanceof Answer.Refused);
  }

  @Test
  void cancellingAGroupUnderWayIsNotAssuredButSparesTheRest() throws Exception {
    settings.maxInFlight(1);
    restart();
    group(700);
    String id = submit(push("hello", GROUP));
    ScriptedBearer.Call first = bearer.take();
    assertThat(cancel(id)).containsExactly(Cancellation.Result.NOT_ASSURED);
    first.answer(ScriptedBearer.DELIVERED);
    assertThat(awaitState(id, State.DELIVERED).detail())
        .isEqualTo("Delivered to 1 of 700 members.");
    assertNothingSent();
  }

  @Test
  void aGroupKeepsItsTimesAndItsQuota() throws Exception {
    bearer.away.addAll(group(3));
    Initiator small = Initiator.builder("small", Secret.plain("x")).maxPending(2).build();
    assertThat(refusal(offer(small, push("x", GROUP))).reason()).isEqualTo(Reason.QUOTA_EXCEEDED);
    String id =
        submit(
            push("x", GROUP)
                .deliverAfter(clock.instant().plusSeconds(5))
                .ttl(Duration.ofSeconds(9)));
    assertNothingSent();
    assertThat(status(id).detail()).contains("not be sent before");
    clock.advance(Duration.ofSeconds(5));
    awaitDetail(id, "3 of 3");
    clock.advance(Duration.ofSeconds(4));
    awaitState(id, State.EXPIRED);
    group(0);
    awaitState(submit(push("x", GROUP)), State.UNDELIVERABLE);
  }

  @Test
  void importsTakeCsvAsSpreadsheetsWriteIt() {
    Directory directory = gateway.directory();
    assertThat(
            directory.importAliases(
                new StringReader(
                    "\uFEFFName,URI\r\n\"Smith, Bob\", " + BOB + "\r\n\r\nmüller,tel:+1-555\n")))
        .isEqualTo(2);
    assertThat(directory.list("", 10))
        .containsExactly(
            Map.entry("Smith, Bob", new DirectoryQueries.Alias(Recipient.of(BOB))),
            Map.entry("müller", new DirectoryQueries.Alias(Recipient.of("tel:+1555"))));
    assertThat(directory.importGroup("fans", new StringReader(BOB + "\n" + ALICE + "\n" + BOB)))
        .isEqualTo(2);
    assertThat(
            directory.changeGroup(
                "fans",
                List.of(Recipient.of("tel:+1")),
                List.of(Recipient.of(ALICE), Recipient.of("tel:+2"))))
        .isEqualTo(2);
    assertThat(directory.members("fans", "", 10))
        .extracting(Recipient::uri)
        .containsExactly(BOB, "tel:+1");
    assertThatThrownBy(() -> directory.putAliases(Map.of("fans", Recipient.of(BOB))))
        .hasMessage("fans is the name of a group.");
    assertThat(directory.remove("fans")).isTrue();
    assertThat(directory.find("fans")).isEmpty();
  }

  @Test
  void aBadRowIsNamedAndLeavesTheGroupAsItWas() {
    List<Recipient> members = group(2);
    for (String bad : List.of("bob", BOB + "," + ALICE, "\"open", "sip:" + "x".repeat(100_000))) {
      assertThatThrownBy(
              () ->
                  gateway
                      .directory()
                      .importGroup("fans", new StringReader("uri\n" + BOB + "\n" + bad)))
          .isInstanceOf(RefusedException.class)
          .hasMessageStartingWith("Row 3 of the CSV");
    }
    assertThat(gateway.directory().members("fans", "", 10)).isEqualTo(members);
  }
}
