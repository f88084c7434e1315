package io.sippush.internal.gateway;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.featuretags.PushResource;
import io.sippush.internal.gateway.model.Address;
import io.sippush.internal.gateway.model.AddressStatus;
import io.sippush.internal.gateway.model.Attempt;
import io.sippush.internal.gateway.model.Body;
import io.sippush.internal.gateway.model.Cancellation;
import io.sippush.internal.gateway.model.DeliveryMethod;
import io.sippush.internal.gateway.model.Evidence;
import io.sippush.internal.gateway.model.Mode;
import io.sippush.internal.gateway.model.RecipientView;
import io.sippush.internal.gateway.model.State;
import io.sippush.internal.gateway.model.Submission;
import io.sippush.internal.gateway.sip.SipBearer;
import io.sippush.receiver.PushReceiver;
import io.sippush.sender.PushSender;
import io.sippush.testcore.Fault;
import io.sippush.testcore.Packet;
import io.sippush.testcore.TestCore;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** The gateway on the real sender, through a core, to a receiver. */
class SipDeliveryTest extends GatewayFixture {
  private static final String PSA = "sip:psa@example.test";
  private static final String NUMBER = "tel:+15550100";

  private record Received(String id, Optional<String> name, byte[] bytes) {}

  private final BlockingQueue<Received> received = new LinkedBlockingQueue<>();
  private final List<PushReceiver> receivers = new ArrayList<>();
  private TestCore core;
  private SipBearer sip;

  @Override
  void restart() {
    try {
      if (core == null) {
        core = TestCore.builder().domain("example.test").implicitSet(BOB, NUMBER).start();
      } else {
        gateway.close();
        sip.close();
      }
      Clock time = Clock.systemUTC();
      gateway =
          Gateway.builder(dataDir, http)
              .clock(time)
              .settings(settings.firstRetry(Duration.ofMillis(20)).build())
              .open();
      sip = new SipBearer(PushSender.builder().identity(PSA).core(core.uri()), gateway, time);
      gateway.start(sip);
      core.attach(PSA, sip.sender().sipAddresses().get(0));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  @AfterEach
  void close() {
    receivers.forEach(PushReceiver::close);
    super.close();
    sip.close();
    core.close();
  }

  private PushReceiver register() throws IOException {
    PushReceiver receiver =
        PushReceiver.builder()
            .identity(BOB)
            .core(core.uri())
            .sender(PSA)
            .instanceId("urn:uuid:00000000-0000-4000-8000-00000000000" + receivers.size())
            .allowOutbound("127.0.0.1/32")
            .on(
                "mms.ua",
                push -> {
                  received.add(new Received(push.id().orElseThrow(), push.name(), push.bytes()));
                  if (push.wantsReply()) {
                    push.reply("text/plain", "thanks".getBytes(UTF_8));
                  }
                })
            .build();
    receivers.add(receiver);
    receiver.registered().join();
    return receiver;
  }

  private RecipientView bob() {
    return gateway.recipient(ALERTS, Address.of(BOB)).orElseThrow();
  }

  private void awaitTerminals(int count) {
    soon()
        .until(
            () ->
                bob().terminals().stream()
                        .filter(t -> t.gruu().isPresent() && t.resources().isPresent())
                        .count()
                    == count);
  }

  private Received take() throws InterruptedException {
    return requireNonNull(received.poll(20, TimeUnit.SECONDS), "nothing arrived");
  }

  private List<Packet> messages() {
    return core.traffic().stream().filter(packet -> packet.is("MESSAGE")).toList();
  }

  private static byte[] noise(int size) {
    byte[] bytes = new byte[size];
    new Random(size).nextBytes(bytes);
    return bytes;
  }

  @Test
  void aPushToANumberIsHeldWithoutTrafficUntilItsUserRegisters() throws Exception {
    String first = submit(push("1", NUMBER));
    awaitDetail(first, "not registered");
    core.clearTraffic();
    String second =
        submit(
            push("2", NUMBER).header("Content-Language", "en").header("Authorization", "secret"));
    assertThat(status(second).detail()).contains("not registered");
    assertThat(messages()).isEmpty();

    register();
    assertThat(List.of(take().id(), take().id())).containsExactly(first, second);
    assertThat(awaitState(second, State.DELIVERED).evidence()).contains(Evidence.TERMINAL);
    Packet last = messages().get(messages().size() - 1);
    assertThat(last.body()).asString(UTF_8).isEqualTo("2");
    assertThat(last.header("Content-Language")).contains("en");
    assertThat(last.header("Authorization")).isEmpty();
    assertThat(status(second).attempts())
        .extracting(Attempt::callId)
        .contains(last.header("Call-ID").orElseThrow());
  }

  @Test
  void eachTerminalsOutcomeIsRecorded() throws Exception {
    register();
    register();
    awaitTerminals(2);
    AddressStatus status = awaitState(submit(push("hello", BOB)), State.DELIVERED);
    assertThat(status.attempts())
        .extracting(Attempt::target)
        .containsExactlyInAnyOrderElementsOf(
            bob().terminals().stream().map(t -> t.gruu().orElseThrow()).toList());
    assertThat(status.attemptCount()).isEqualTo(1);
  }

  @Test
  void indirectContentIsFetchedAndItsUrlOutlivesARestart() throws Exception {
    register();
    byte[] content = noise(100_000);
    String id = submit(push(new Body.Bytes(content), BOB).mode(Mode.INDIRECT));
    assertThat(take().bytes()).isEqualTo(content);
    soon().untilAsserted(() -> assertThat(status(id).evidence()).contains(Evidence.FETCHED));

    Matcher token =
        Pattern.compile("(?i)URL=\"[^\"]*/([\\w-]{51})\"")
            .matcher(messages().get(0).header("Content-Type").orElseThrow());
    assertThat(token.find()).isTrue();
    restart();
    HttpRequest request =
        HttpRequest.newBuilder(URI.create(sip.sender().contentUrl() + "/" + token.group(1)))
            .build();
    assertThat(
            HttpClient.newHttpClient()
                .send(request, HttpResponse.BodyHandlers.ofByteArray())
                .body())
        .isEqualTo(content);
  }

  @Test
  void aConfirmedPushTakesASessionAndBringsBackTheReply() throws Exception {
    register();
    byte[] content = noise(300_000);
    String id =
        submit(
            push(new Body.Bytes(content), BOB)
                .method(DeliveryMethod.CONFIRMED_WITH_RESPONSE)
                .header("Content-Disposition", "attachment; filename=\"a b.bin\""));
    assertThat(take())
        .extracting(Received::name, Received::bytes)
        .containsExactly(Optional.of("a b.bin"), content);
    AddressStatus status = awaitState(id, State.DELIVERED);
    assertThat(status.evidence()).contains(Evidence.CONFIRMED);
    assertThat(status.reply().orElseThrow().bytes()).asString(UTF_8).isEqualTo("thanks");
    assertThat(messages()).isEmpty();
  }

  @Test
  void a500IsRetriedAndA403IsFinal() throws Exception {
    register();
    awaitTerminals(1);
    core.inject(Fault.answer("MESSAGE", 500));
    assertThat(awaitState(submit(push("1", BOB)), State.DELIVERED).attempts())
        .extracting(Attempt::outcome)
        .containsExactly("deferred", "delivered");
    core.inject(Fault.answer("MESSAGE", 403));
    assertThat(awaitState(submit(push("2", BOB)), State.UNDELIVERABLE).detail()).contains("403");
  }

  @Test
  void aPushThatAProxyTimedOutOnCannotBeCancelled() throws Exception {
    register();
    awaitTerminals(1);
    core.inject(Fault.answer("MESSAGE", 408).always());
    String id = submit(push("1", BOB));
    soon().until(() -> status(id).attemptCount() > 0);
    assertThat(cancel(id)).containsExactly(Cancellation.Result.NOT_ASSURED);
  }

  @Test
  void aPushForAnotherResourceWaitsAsideUntilATerminalTakesIt() throws Exception {
    PushReceiver receiver = register();
    awaitTerminals(1);
    String id =
        submit(
            Submission.builder(
                List.of(Address.of(BOB)),
                PushResource.of("wml.ua"),
                "text/plain",
                new Body.Bytes(noise(5))));
    awaitState(submit(push("passes", BOB)), State.DELIVERED);
    awaitDetail(id, "no terminal takes");
    receiver.on("wml.ua", push -> {});
    awaitState(id, State.DELIVERED);
  }

  @Test
  void aRegistrationIsKnownAtOnceAfterARestart() throws Exception {
    register();
    awaitTerminals(1);
    awaitState(submit(push("1", BOB)), State.DELIVERED);
    RecipientView before = bob();
    core.inject(Fault.drop("SUBSCRIBE").always());
    restart();
    assertThat(bob().presence()).isEqualTo(RecipientView.Presence.REGISTERED);
    assertThat(bob().terminals())
        .extracting(RecipientView.Terminal::gruu)
        .containsExactly(before.terminals().get(0).gruu());
  }
}
