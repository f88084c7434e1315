package io.sippush.e2e.hosting;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sippush.internal.sip.testing.Raw;
import io.sippush.internal.sip.testing.RawPeer;
import io.sippush.sender.Delivery;
import io.sippush.sender.Outcome;
import io.sippush.sender.Push;
import io.sippush.sender.PushSender;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;

/** A sender on a stock JAIN-SIP stack, and a core that is made of bare sockets. */
abstract class HostedFixture {
  static final String PSA = "sip:psa@example.test";
  static final String BOB = "sip:bob@example.test";

  final RawPeer core = new RawPeer();
  StockStack stock;
  PushSender sender;

  void start(boolean automaticDialogs, String... settings) throws Exception {
    stock = new StockStack(automaticDialogs, settings);
    sender = stock.host.start(builder());
  }

  PushSender.Builder builder() {
    return PushSender.builder().identity(PSA).core(core.uri()).fetchGrace(Duration.ZERO);
  }

  @AfterEach
  void stop() throws IOException {
    core.close();
    sender.close();
    stock.close();
  }

  Delivery send(UnaryOperator<Push.Builder> change) {
    return sender.send(
        change
            .apply(Push.to(BOB).app("mms.ua").body("text/plain", "hello".getBytes(UTF_8)))
            .build());
  }

  static Outcome outcome(Delivery delivery) throws Exception {
    return delivery.result().get(20, TimeUnit.SECONDS).outcome();
  }

  String register(RawPeer from, String... more) {
    return from.request(
        "REGISTER",
        PSA,
        "",
        Stream.concat(
                Stream.of(
                    "From: <sip:scscf.example.test>;tag=s",
                    "To: <" + BOB + ">",
                    "Contact: <" + core.uri() + ">"),
                Stream.of(more))
            .toArray(String[]::new));
  }

  String notify(Raw subscribe, int sequence, String state) {
    return core.request(
        "NOTIFY",
        subscribe.find("Contact: <([^>]*)>"),
        "",
        "From: <" + BOB + ">;tag=peer",
        "To: " + subscribe.header("From"),
        "Call-ID: " + subscribe.header("Call-ID"),
        "CSeq: " + sequence + " NOTIFY",
        "Contact: <" + core.uri() + ">",
        "Event: reg",
        "Subscription-State: " + state);
  }
}
