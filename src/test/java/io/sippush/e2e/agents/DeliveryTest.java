package io.sippush.e2e.agents;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.receiver.PushOffer;
import io.sippush.sender.Attempt;
import io.sippush.sender.Content;
import io.sippush.sender.Delivery;
import io.sippush.sender.Mode;
import io.sippush.sender.Outcome;
import io.sippush.sender.Presence;
import io.sippush.sender.Push;
import io.sippush.sender.Result;
import io.sippush.testcore.Fault;
import io.sippush.testcore.Packet;
import io.sippush.testcore.TestCore;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** Both agents through the test core. */
class DeliveryTest extends CoreFixture {
  @ParameterizedTest
  @CsvSource({"udp,127.0.0.1", "tcp,127.0.0.1", "udp,[::1]", "tcp,[::1]"})
  void pushesArriveInAllThreeWays(String transport, String host) throws Exception {
    start(
        TestCore.builder().listen(transport + "://" + host + ":0").password(BOB, "secret"),
        builder -> {});
    register(terminal(core.uri(), 1, app).credentials("bob", "secret"));

    pushInAllThreeWays(2_000_000);

    sessionsAreOver();
    assertThat(core.traffic())
        .filteredOn(packet -> packet.bytes().length <= 1300 && packet.is("MESSAGE"))
        .extracting(Packet::transport)
        .containsOnly(transport);
    assertThat(received("INVITE").get(0).startLine()).isEqualTo("INVITE " + gruu(1) + " SIP/2.0");
  }

  @Test
  void terminalOnTcpIsReachedFromASenderOnUdp() throws Exception {
    start();
    register(terminal(core.uri("tcp"), 1, app));
    pushInAllThreeWays(100_000);
    sessionsAreOver();
  }

  @ParameterizedTest
  @EnumSource(Mode.class)
  void emptyContentArrives(Mode mode) throws Exception {
    start();
    register(1, app);
    assertThat(send(push(BOB, 0).mode(mode)).outcome()).isInstanceOf(Outcome.Delivered.class);
    assertThat(app.take().hash()).isEqualTo(hash(0));
  }

  @ParameterizedTest
  @EnumSource(names = {"PAGER", "INDIRECT", "SESSION"})
  void eachTerminalGetsAPushOnceWithItsNameAndHeaders(Mode mode) throws Exception {
    start();
    App tablet = new App();
    CompletableFuture<Optional<String>> language = new CompletableFuture<>();
    register(1, app);
    register(
        2,
        push -> {
          language.complete(push.header("Content-Language"));
          tablet.handle(push);
        });
    Push.Builder push =
        push(BOB, 100)
            .mode(mode)
            .id("same")
            .name("gr\u00fc\u00df \"1\"; 50%.txt")
            .header("Content-Language", "de");

    assertThat(send(push).attempts())
        .extracting(Attempt::target)
        .containsExactlyInAnyOrder(gruu(1), gruu(2));
    assertThat(send(push).outcome()).isInstanceOf(Outcome.Delivered.class);
    send(push(gruu(2), 2).id("tablet"));
    send(push(gruu(1), 1).id("phone"));

    App.Got expected = new App.Got("same", PSA, TYPE, "gr\u00fc\u00df \"1\"; 50%.txt", hash(100));
    assertThat(List.of(app.take(), tablet.take())).containsOnly(expected);
    assertThat(List.of(app.take().id(), tablet.take().id())).containsExactly("phone", "tablet");
    assertThat(get(language)).contains("de");
  }

  @Test
  void telAliasReachesTheSameTerminal() throws Exception {
    start(TestCore.builder().implicitSet(BOB, "tel:+15550100"), builder -> {});
    register(1, app);
    awaitPresence(presence -> !presence.aliases().isEmpty());

    Result result = send(push("tel:+1-555-0100", 9).mode(Mode.SESSION));

    assertThat(result.attempts()).extracting(Attempt::target).containsExactly(gruu(1));
    assertThat(app.take().hash()).isEqualTo(hash(9));
  }

  @Test
  void applicationPicksAmongSeveralFiles() throws Exception {
    start();
    App picky =
        new App() {
          @Override
          public boolean wants(PushOffer offer) {
            return offer.size().orElseThrow() != 2000;
          }
        };
    register(1, picky);

    List<Delivery> deliveries =
        sender.sendTogether(
            Stream.of(1000, 2000, 3000)
                .map(size -> push(BOB, size).id("f" + size).build())
                .toList());

    Outcome confirmed = delivered(Outcome.Evidence.CONFIRMED);
    assertThat(deliveries)
        .extracting(delivery -> get(delivery.result()).outcome())
        .containsExactly(confirmed, new Outcome.Declined(), confirmed);
    assertThat(List.of(picky.take(), picky.take()))
        .extracting(got -> got.id() + got.hash())
        .containsExactlyInAnyOrder("f1000" + hash(1000), "f3000" + hash(3000));
    assertThat(received("INVITE")).hasSize(1);
    sessionsAreOver();
  }

  @Test
  void replyComesBackAndARepeatGetsItAgain() throws Exception {
    start();
    AtomicInteger calls = new AtomicInteger();
    register(
        1, push -> push.reply("text/plain", ("call " + calls.incrementAndGet()).getBytes(UTF_8)));
    for (int attempt = 0; attempt < 2; attempt++) {
      Content reply =
          ((Outcome.Delivered) send(push(BOB, 9).id("ask").requestReply()).outcome())
              .reply()
              .orElseThrow();
      assertThat(reply.type()).isEqualTo("text/plain");
      assertThat(reply.open()).hasContent("call 1");
    }
  }

  @Test
  void savedFileOutlivesTheHandler() throws Exception {
    start();
    register(1, push -> push.saveTo(folder.resolve("kept")));
    send(push(BOB, 70_000));
    sessionsAreOver();
    assertThat(folder.resolve("kept")).hasBinaryContent(content(70_000));
  }

  @Test
  void forkedInviteWithoutGruusConnectsOneTerminalAndReleasesTheOther() throws Exception {
    start(TestCore.builder().withoutGruus(), builder -> {});
    register(1, app);
    register(2, app);
    // Held back, the first 200 brings no CANCEL before the second terminal has answered too.
    core.inject(Fault.dropResponse("INVITE").always());
    Delivery delivery = sender.send(push(BOB, 100_000).mode(Mode.SESSION).build());
    eventually(
        () ->
            assertThat(
                    core.traffic().stream()
                        .filter(packet -> packet.is(200, "INVITE"))
                        .map(Packet::peer)
                        .distinct())
                .hasSize(2));
    core.clearFaults();

    Result result = get(delivery.result());

    assertThat(result.outcome()).isEqualTo(delivered(Outcome.Evidence.CONFIRMED));
    assertThat(result.attempts()).extracting(Attempt::target).containsExactly(BOB);
    assertThat(app.take().hash()).isEqualTo(hash(100_000));
    sessionsAreOver();
    assertThat(app.pushes).isEmpty();
  }

  @Test
  void lostAckIsSentAgain() throws Exception {
    start();
    Semaphore gate = new Semaphore(0);
    register(1, push -> gate.acquireUninterruptibly());
    core.inject(Fault.drop("ACK"));
    Delivery delivery = sender.send(push(BOB, 9).mode(Mode.SESSION).build());

    core.await(packet -> packet.sent() && packet.is("ACK"));
    gate.release();

    assertThat(received("ACK")).hasSizeGreaterThan(1);
    assertThat(get(delivery.result()).outcome()).isEqualTo(delivered(Outcome.Evidence.CONFIRMED));
    sessionsAreOver();
  }

  @Test
  void userWhoLeftIsNotTriedUntilHeReturns() throws Exception {
    start();
    register(1, app).close();
    awaitPresence(presence -> presence.watched() && presence.state() == Presence.State.ABSENT);

    assertThat(send(push(BOB, 1)).outcome()).isInstanceOf(Outcome.Unavailable.class);
    assertThat(received("MESSAGE")).isEmpty();

    register(1, app);
    assertThat(send(push(BOB, 2)).outcome()).isEqualTo(delivered(Outcome.Evidence.TERMINAL));
  }

  @Test
  void terminalRegistersAgainAfterTheCoreHasLostIt() throws Exception {
    start();
    register(terminal(core.uri(), 1, app).keepAlive(Duration.ofMillis(100)));
    core.restart();
    core.await(
        packet ->
            packet.is(200, "REGISTER")
                && packet.sent()
                && packet.header("CSeq").orElseThrow().equals("2 REGISTER"));
    // The core tells the sender only after it has answered the terminal.
    eventually(
        () ->
            assertThat(send(push(BOB, 2)).outcome())
                .isEqualTo(delivered(Outcome.Evidence.TERMINAL)));
  }

  @Test
  void handlerThatThrowsFailsTheSessionAndIsAskedAgainOnARetry() throws Exception {
    start();
    AtomicInteger calls = new AtomicInteger();
    register(
        1,
        push -> {
          if (calls.incrementAndGet() == 1) {
            throw new IOException("the disk is full");
          }
        });
    Push.Builder push = push(BOB, 9).id("again").mode(Mode.SESSION);

    assertThat(send(push).outcome())
        .isInstanceOfSatisfying(
            Outcome.Refused.class, refused -> assertThat(refused.status()).isEqualTo(403));
    assertThat(send(push).outcome()).isEqualTo(delivered(Outcome.Evidence.CONFIRMED));
    assertThat(calls).hasValue(2);
    sessionsAreOver();
  }

  @Test
  void listenersThatThrowDoNotStopAPush() throws Exception {
    start(
        TestCore.builder(),
        builder -> builder.onWire(event -> broken()).onPresence(presence -> broken()));
    App clumsy =
        new App() {
          @Override
          public void progress(PushOffer offer, long bytes) {
            broken();
          }
        };
    register(1, clumsy);

    for (Mode mode : List.of(Mode.INDIRECT, Mode.SESSION)) {
      Result result =
          send(
              push(BOB, 100_000)
                  .mode(mode)
                  .onProgress(bytes -> broken())
                  .onFetched(DeliveryTest::broken));
      assertThat(result.outcome()).isInstanceOf(Outcome.Delivered.class);
      assertThat(clumsy.take().hash()).isEqualTo(hash(100_000));
    }
  }

  private static void broken() {
    IllegalStateException failure = new IllegalStateException("a listener that is meant to throw");
    failure.setStackTrace(new StackTraceElement[0]);
    throw failure;
  }
}
