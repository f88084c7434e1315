package io.sippush.e2e.interop;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sippush.e2e.agents.AgentsFixture;
import io.sippush.e2e.agents.App;
import io.sippush.receiver.PushReceiver;
import io.sippush.sender.Attempt;
import io.sippush.sender.Outcome;
import io.sippush.sender.Presence;
import io.sippush.sender.Result;
import io.sippush.sender.WireEvent;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Both agents through a core that we did not write. */
class KamailioIT extends AgentsFixture {
  private final List<WireEvent> wire = new CopyOnWriteArrayList<>();
  private Kamailio kamailio;
  private String core;

  private void start(String transport, Kamailio.Option... options) throws Exception {
    kamailio = closing(new Kamailio(folder));
    core = kamailio.uri(transport);
    startSender(core, builder -> builder.onWire(wire::add));
    kamailio.start(
        senderPort(),
        Stream.concat(
                Arrays.stream(options),
                Stream.of(Kamailio.Option.AS_TCP).filter(option -> transport.equals("tcp")))
            .toArray(Kamailio.Option[]::new));
  }

  @ParameterizedTest
  @ValueSource(strings = {"udp", "tcp"})
  void pushesArriveInAllThreeWays(String transport) throws Exception {
    start(transport);
    register(terminal(core, 1, app));

    pushInAllThreeWays(3_000_000);

    eventually(
        () ->
            assertThat(wire)
                .filteredOn(event -> !event.sent() && event.head().startsWith("SIP/2.0 200"))
                .extracting(WireEvent::head)
                .anyMatch(head -> head.matches("(?s).*CSeq: \\d+ BYE.*")));
    assertThat(wire)
        .filteredOn(event -> event.head().startsWith("MESSAGE " + gruu(1)))
        .extracting(WireEvent::transport)
        .hasSizeGreaterThanOrEqualTo(2)
        .containsOnly(transport);
    assertThat(kamailio.log()).doesNotContain("parse");
  }

  @ParameterizedTest
  @ValueSource(strings = {"DIGEST", "SHA256"})
  void onlyTheRightPasswordRegisters(Kamailio.Option algorithm) throws Exception {
    start("udp", Kamailio.Option.DIGEST, algorithm);
    PushReceiver wrong = closing(terminal(core, 2, app).credentials("bob", "wrong").build());
    assertThatThrownBy(() -> get(wrong.registered())).hasMessageContaining("401");

    register(terminal(core, 1, app).credentials("bob", Kamailio.PASSWORD));
    assertThat(send(push(BOB, 9)).attempts()).extracting(Attempt::target).containsExactly(gruu(1));
    assertThat(app.take().hash()).isEqualTo(hash(9));
  }

  @ParameterizedTest
  @ValueSource(strings = {"udp", "tcp"})
  void eachOfTwoTerminalsGetsItsOwnSession(String transport) throws Exception {
    start(transport);
    App tablet = new App();
    register(terminal(core, 1, app));
    register(terminal(core, 2, tablet));

    Result result = send(push(BOB, 100_000));

    assertThat(result.attempts())
        .extracting(Attempt::target)
        .containsExactlyInAnyOrder(gruu(1), gruu(2));
    assertThat(result.attempts())
        .extracting(Attempt::outcome)
        .containsOnly(delivered(Outcome.Evidence.CONFIRMED));
    assertThat(List.of(app.take().hash(), tablet.take().hash())).containsOnly(hash(100_000));
  }

  @ParameterizedTest
  @ValueSource(strings = {"udp", "tcp"})
  void userWhoReturnsIsReachedAgain(String transport) throws Exception {
    start(transport);
    register(terminal(core, 1, app)).close();
    assertThat(send(push(BOB, 1)).outcome()).isInstanceOf(Outcome.Unavailable.class);
    awaitPresence(presence -> presence.state() == Presence.State.ABSENT);

    register(terminal(core, 1, app));
    awaitPresence(presence -> presence.state() == Presence.State.REGISTERED);
    assertThat(send(push(BOB, 2)).outcome()).isEqualTo(delivered(Outcome.Evidence.TERMINAL));
    assertThat(app.take().hash()).isEqualTo(hash(2));
  }
}
