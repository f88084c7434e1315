package io.sippush.sender;

import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.sip.message.Tokens;
import io.sippush.internal.sip.testing.Raw;
import io.sippush.internal.sip.testing.RawPeer;
import io.sippush.sender.internal.SenderInternals;
import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A result says whether the push may have arrived, and lists every request that left. */
class FateTest extends SenderFixture {
  private final RawPeer first = new RawPeer();

  @AfterEach
  void closeFirst() throws IOException {
    first.close();
  }

  /** Puts a core over TCP before the usual one. */
  private void useTwoCores() throws IOException {
    restart(
        builder ->
            builder
                .corePolicy(CorePolicy.ORDERED)
                .settings
                .cores
                .add(0, SipUri.parse(first.uri() + ";transport=tcp")));
    first.take("OPTIONS").respond("200 OK");
    core.take("OPTIONS").respond("200 OK");
    core.sync(port);
  }

  private Push.Builder counted(Set<String> hosted) throws IOException {
    restart(
        builder ->
            builder.contentStore(
                new ContentStore() {
                  @Override
                  public String put(Push push, Instant expiration) {
                    String token = Tokens.secret();
                    hosted.add(token);
                    return token;
                  }

                  @Override
                  public void remove(String token) {
                    hosted.remove(token);
                  }

                  @Override
                  public Optional<Hosted> get(String token) {
                    return Optional.empty();
                  }
                }));
    return push(BOB, 2000);
  }

  @ParameterizedTest
  @ValueSource(ints = {403, 480, 500, 503})
  void aNoFromTheSecondCoreDoesNotUndoWhatTheFirstMayHaveDone(int status) throws IOException {
    useTwoCores();
    Delivery delivery = sender.send(push(BOB, 1).build());
    first.take("MESSAGE");
    first.hangUp();
    core.take("MESSAGE").respond(status + " No");

    Result result = delivery.result().join();
    assertThat(result.outcome())
        .isEqualTo(
            new Outcome.Failed(
                "tcp://" + first.hostPort() + " closed the connection before it answered", true));
    assertThat(result.attempts()).extracting(Attempt::mayHaveArrived).containsExactly(true, false);
    assertThat(result.attempts().get(1).outcome()).asString().contains("status=" + status);
  }

  @Test
  void aMessageThatHasWaitedBehindAThousandOthersIsStillSentAgainAsItWas() throws IOException {
    useTwoCores();
    Delivery delivery = sender.send(push(BOB, 100).header("Subject", "ünï").build());
    Raw original = first.take("MESSAGE");
    for (int i = 0; i < 1030; i++) {
      sender.send(push("tel:+" + i, 1).build());
      first.take("MESSAGE");
    }
    original.respond("503 Busy");
    Raw again = core.take("MESSAGE " + BOB);
    again.respond("200 OK");

    assertThat(again.text().replaceFirst("Via: .*", ""))
        .isEqualTo(original.text().replaceFirst("Via: .*", ""));
    assertThat(delivery.result().join().attempts())
        .extracting(Attempt::callId)
        .containsOnly(original.header("Call-ID"))
        .hasSize(2);
  }

  @Test
  void aCoreThatAnswersEverythingWith503StaysDown() {
    advance(5);
    core.take("OPTIONS").respond("503 Busy");
    messageFor(BOB).respond("503 Busy");
    core.sync(port);
    assertThat(SenderInternals.get().coresOf(sender).outlook().usable()).isZero();

    messageFor(BOB).respond("200 OK");
    core.sync(port);
    assertThat(SenderInternals.get().coresOf(sender).outlook().usable()).isOne();
  }

  @Test
  void anInviteThatACoreSwallowsLeavesNoDoubtAboutTheContent() throws IOException {
    useTwoCores();
    Delivery delivery = sender.send(push(BOB, 1).mode(Mode.SESSION).build());
    first.take("INVITE");
    first.hangUp();
    core.take("INVITE").respond("504 Timeout");

    assertThat(delivery.result().join().attempts()).hasSize(2);
    assertThat(delivery.result().join().mayHaveArrived()).isFalse();
  }

  @ParameterizedTest
  @CsvSource({
    "408,true",
    "482,true",
    "502,true",
    "504,true",
    "403,false",
    "480,false",
    "500,false",
    "503,false"
  })
  void onlyAClearNoRulesOutArrival(int status, boolean mayHaveArrived) {
    Delivery delivery = sender.send(push(BOB, 1).build());
    core.take("MESSAGE").respond(status + " No");

    assertThat(delivery.result().join().mayHaveArrived()).isEqualTo(mayHaveArrived);
  }

  @Test
  void aGatewayTimeOutAtOneTerminalIsNotUndoneByATryAtAnotherTarget() {
    negotiate(PHONE, "mms.ua");
    negotiate(TABLET, "mms.ua");
    Delivery delivery = sender.send(push(BOB, 1).build());
    core.take("MESSAGE " + PHONE).respond("504 Timeout");
    core.take("MESSAGE " + TABLET).respond("302 Moved", "Contact: <" + ALICE + ">");

    assertThat(delivery.result().join().mayHaveArrived()).isTrue();
  }

  @Test
  void whatNeverLeftIsNoAttempt() throws IOException {
    first.refuseTcp();
    restart(builder -> builder.settings.cores.set(0, SipUri.parse(first.uri() + ";transport=tcp")));

    Result result = sender.send(push(BOB, 1).build()).result().join();

    assertThat(result.attempts()).isEmpty();
    assertThat(result.outcome())
        .isEqualTo(
            new Outcome.Failed(
                "tcp://" + first.hostPort() + " cannot be reached: Connection refused", false));
  }

  @ParameterizedTest
  @ValueSource(strings = {"PAGER", "SESSION"})
  void cancellingStopsARequestThatWaitsForRoomAtACore(Mode mode) throws IOException {
    restart(builder -> builder.coreLimits(1, 0));
    Raw occupying = messageFor(ALICE);
    Delivery waiting = sender.send(push(BOB, 1).mode(mode).build());
    core.sync(port);

    waiting.cancel();

    assertThat(waiting.result().join())
        .isEqualTo(new Result(new Outcome.Cancelled(false), List.of()));
    occupying.respond("200 OK");
    core.sync(port);
    assertThat(core.waiting("MESSAGE")).isEmpty();
    assertThat(core.waiting("INVITE")).isEmpty();
  }

  @Test
  void aCancelledInviteEndsWithoutWaitingForAPeerThatIgnoresIt() {
    Delivery delivery = sender.send(push(BOB, 1).mode(Mode.SESSION).build());
    Raw invite = core.take("INVITE");
    invite.respond("180 Ringing");
    core.sync(port);

    delivery.cancel();
    core.take("CANCEL");

    assertThat(delivery.result().join().outcome()).isEqualTo(new Outcome.Cancelled(false));
    invite.respond("200 OK", "Contact: <" + PHONE + ">");
    core.take("ACK");
    core.take("BYE");
  }

  @ParameterizedTest
  @CsvSource({"200,1", "408,1", "504,1", "403,0", "480,0", "513,0"})
  void contentStaysHostedOnlyIfATerminalMayHaveItsUrl(int status, int left) throws IOException {
    Set<String> hosted = ConcurrentHashMap.newKeySet();
    Push push = counted(hosted).build();
    Delivery delivery = sender.send(push);
    core.take("MESSAGE").respond(status + " Answer");
    delivery.result().join();

    assertThat(hosted).hasSize(left);
  }

  @Test
  void aPushThatIsCancelledInLineHostsNothing() throws IOException {
    Set<String> hosted = ConcurrentHashMap.newKeySet();
    Push push = counted(hosted).build();
    messageFor(BOB);
    Delivery waiting = sender.send(push);
    core.sync(port);

    waiting.cancel();
    waiting.result().join();

    assertThat(hosted).isEmpty();
  }

  @Test
  void theBuiltInStoreHasRoomAgainForWhatWasRemoved() {
    MemoryContentStore store = new MemoryContentStore(clock::now);
    Push large = push(BOB, 1 << 20).build();
    for (int i = 0; i < 300; i++) {
      String token = store.put(large, Instant.MAX);
      store.remove(token);
      assertThat(store.get(token)).isEmpty();
    }
  }
}
