package io.sippush.e2e.agents;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.sender.Delivery;
import io.sippush.sender.Mode;
import io.sippush.sender.Outcome;
import io.sippush.sender.Push;
import io.sippush.testcore.Fault;
import io.sippush.testcore.TestCore;
import java.io.InputStream;
import java.net.URI;
import java.net.URLConnection;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

/** What an embedder can learn of the fetch that follows a push by indirection. */
class ContentTakenTest extends AgentsFixture {
  private TestCore core;

  private void start(Duration fetchGrace) throws Exception {
    core = closing(TestCore.builder().start());
    startSender(core.uri(), builder -> builder.fetchGrace(fetchGrace));
    core.attach(PSA, sender.sipAddresses().get(0));
  }

  /**
   * The core accepts it in the terminal's place, so that nothing is fetched until the test does it.
   */
  private Delivery announce(Push.Builder push) throws Exception {
    core.inject(Fault.answer("MESSAGE", 200));
    Delivery delivery = sender.send(push.build());
    assertThat(get(delivery.result()).outcome()).isInstanceOf(Outcome.Delivered.class);
    return delivery;
  }

  private byte[] fetch() throws Exception {
    String message = new String(core.await(packet -> packet.is("MESSAGE")).bytes(), UTF_8);
    URLConnection connection =
        URI.create(message.replaceFirst("(?s).*URL=\"([^\"]*).*", "$1")).toURL().openConnection();
    connection.setRequestProperty("Connection", "close");
    try (InputStream in = connection.getInputStream()) {
      return in.readAllBytes();
    }
  }

  @Test
  void aRepeatThatTheTerminalDoesNotFetchAgainIsTakenButNotTheSameIdForAnotherUser()
      throws Exception {
    start(Duration.ZERO);
    register(terminal(core.uri(), 1, app));

    for (int tries = 0; tries < 2; tries++) {
      assertThat(get(sender.send(push(BOB, 1000).id("same").build()).contentTaken())).isTrue();
    }
    Delivery other = announce(push("sip:alice@example.test", 1000).id("same"));
    sender.close();

    assertThat(get(other.contentTaken())).isFalse();
  }

  @Test
  void a202SaysNothingOfTheTerminal() throws Exception {
    start(Duration.ZERO);
    core.inject(Fault.answer("MESSAGE", 202));

    assertThat(get(sender.send(push(BOB, 10).build()).contentTaken())).isFalse();
  }

  @Test
  void itIsTakenInEveryModeOnceTheTerminalHasItAndNotWhenThePushFails() throws Exception {
    start(Duration.ZERO);
    register(terminal(core.uri(), 1, app));

    for (Mode mode : Mode.values()) {
      assertThat(get(sender.send(push(BOB, 100).mode(mode).build()).contentTaken())).isTrue();
      app.take();
      assertThat(
              get(
                  sender
                      .send(push("sip:nobody@example.test", 100).mode(mode).build())
                      .contentTaken()))
          .isFalse();
    }
  }

  @Test
  void closeServesAnnouncedContentUntilItIsFetched() throws Exception {
    start(Duration.ofHours(1));
    CompletableFuture<Boolean> taken = announce(push(BOB, 1000)).contentTaken();
    Thread closing = new Thread(sender::close);
    closing.start();
    eventually(
        () ->
            assertThat(get(sender.send(push("sip:x@elsewhere.test", 1).build()).result()).outcome())
                .isInstanceOf(Outcome.Cancelled.class));
    assertThat(taken).isNotDone();

    assertThat(fetch()).isEqualTo(content(1000));

    assertThat(get(taken)).isTrue();
    eventually(() -> assertThat(closing.isAlive()).isFalse());
  }

  @Test
  void contentThatNobodyFetchesIsGivenUpWhenItExpiresOrTheGraceEnds() throws Exception {
    start(Duration.ofMillis(100));

    assertThat(get(announce(push(BOB, 1000).ttl(Duration.ofMillis(1))).contentTaken())).isFalse();
    Delivery lasting = announce(push(BOB, 1000));
    sender.close();

    assertThat(get(lasting.contentTaken())).isFalse();
  }
}
