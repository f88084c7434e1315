package io.sippush.e2e.agents;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.internal.sip.EndpointSettings;
import io.sippush.internal.sip.testing.ManualTimers;
import io.sippush.msrp.MsrpLimits;
import io.sippush.receiver.PushReceiver;
import io.sippush.sender.Delivery;
import io.sippush.sender.Outcome;
import io.sippush.sender.PushSender;
import io.sippush.testcore.Packet;
import io.sippush.testcore.TestCore;
import java.lang.reflect.Field;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** What can happen while a file is half across. */
class InterruptedTransferTest extends CoreFixture {
  /** More than the sockets between the agents can hold. */
  private static final int SIZE = 20 << 20;

  private static final int STALL = 3 << 20;

  private final ManualTimers clock = new ManualTimers();
  private final AtomicLong sent = new AtomicLong();
  private final CompletableFuture<Boolean> reported = new CompletableFuture<>();
  private Valve valve;
  private PushReceiver receiver;
  private Delivery delivery;

  @BeforeEach
  void stallATransfer() throws Exception {
    valve = closing(new Valve());
    start(
        TestCore.builder(),
        builder -> {
          endpointOf(builder).timers(clock);
          builder
              .msrp(msrp -> msrp.advertise("127.0.0.1", valve.port()))
              .onWire(
                  event -> {
                    if (event.head().lines().findFirst().orElseThrow().endsWith(" REPORT")) {
                      reported.complete(true);
                    }
                  });
        });
    valve.forwardTo(sender.msrpAddress(), STALL);
    receiver =
        register(
            terminal(core.uri(), 1, app)
                .msrp(msrp -> msrp.limits(MsrpLimits.defaults().reportInterval(1 << 20))));
    delivery = sender.send(push(BOB, SIZE).onProgress(sent::set).build());
    get(valve.stalled);
    get(reported);
    get(app.underWay);
  }

  /** The API has no clock to set. */
  private static EndpointSettings endpointOf(PushSender.Builder builder) {
    try {
      Object value = builder;
      for (String name : List.of("settings", "endpoint")) {
        Field field = value.getClass().getDeclaredField(name);
        field.setAccessible(true);
        value = field.get(value);
      }
      return (EndpointSettings) value;
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException(e);
    }
  }

  private Outcome outcome() throws Exception {
    return get(delivery.result()).outcome();
  }

  private void fileArrivesWhole() throws Exception {
    assertThat(outcome()).isEqualTo(delivered(Outcome.Evidence.CONFIRMED));
    assertThat(app.take().hash()).isEqualTo(hash(SIZE));
    sessionsAreOver();
    eventually(() -> assertThat(valve.isIdle()).isTrue());
  }

  private void applicationHearsOfFailureAlone() {
    eventually(() -> assertThat(app.failures).hasSize(1));
    assertThat(app.pushes).isEmpty();
  }

  @Test
  void sessionIsRefreshedAndProgressRunsToTheEnd() throws Exception {
    assertThat(app.arrived.get()).isBetween(1L, SIZE - 1L);
    clock.advance(901);
    core.await(packet -> packet.sent() && packet.is(200, "UPDATE"));
    valve.open();

    fileArrivesWhole();
    eventually(() -> assertThat(List.of(sent.get(), app.arrived.get())).containsOnly((long) SIZE));
  }

  @Test
  void cutConnectionResumesAfterTheConfirmedBytes() throws Exception {
    valve.cut();

    fileArrivesWhole();
    List<Packet> invites = received("INVITE");
    Matcher range =
        Pattern.compile("a=file-range:(\\d+)-")
            .matcher(new String(invites.get(invites.size() - 1).body(), UTF_8));
    assertThat(range.find()).isTrue();
    assertThat(Integer.parseInt(range.group(1))).isBetween(1 << 20, STALL + 1);
    assertThat(valve.carried.get()).isLessThan(SIZE + STALL);
  }

  @Test
  void senderCancels() throws Exception {
    delivery.cancel();
    // Once a later push has its result, the SIP thread has acted on the cancellation.
    send(push("sip:nobody@example.test", 1));
    valve.open();

    assertThat(outcome()).isInstanceOf(Outcome.Cancelled.class);
    applicationHearsOfFailureAlone();
    sessionsAreOver();
  }

  @Test
  void receiverCancels() throws Exception {
    get(app.underWay).cancel();
    valve.open();

    assertThat(outcome())
        .isInstanceOfSatisfying(
            Outcome.Refused.class, refused -> assertThat(refused.status()).isEqualTo(413));
    applicationHearsOfFailureAlone();
    sessionsAreOver();
  }

  @Test
  void receiverThatClosesSaysBye() throws Exception {
    receiver.close();

    assertThat(outcome())
        .isInstanceOfSatisfying(
            Outcome.Failed.class, failed -> assertThat(failed.mayHaveArrived()).isTrue());
    assertThat(received("BYE").get(0).header("From").orElseThrow()).contains(BOB);
    applicationHearsOfFailureAlone();
    sessionsAreOver();
  }

  @Test
  void senderThatClosesSaysBye() throws Exception {
    sender.close();

    assertThat(outcome()).isEqualTo(new Outcome.Cancelled(true));
    assertThat(received("BYE").get(0).header("From").orElseThrow()).contains(PSA);
    applicationHearsOfFailureAlone();
  }
}
