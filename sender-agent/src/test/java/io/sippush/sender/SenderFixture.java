package io.sippush.sender;

import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.gruu.Gruu;
import io.sippush.gruu.Identity;
import io.sippush.internal.sip.testing.ManualTimers;
import io.sippush.internal.sip.testing.Raw;
import io.sippush.internal.sip.testing.RawPeer;
import io.sippush.internal.sip.transport.TransportAddress;
import java.io.IOException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;

/** A sender whose core is a pair of bare sockets, and whose clock is moved by hand. */
abstract class SenderFixture {
  static final String BOB = "sip:bob@example.test";
  static final String ALICE = "sip:alice@example.test";
  static final String PHONE = BOB + ";gr=urn:uuid:1";
  static final String TABLET = BOB + ";gr=urn:uuid:2";

  final RawPeer core = new RawPeer();
  final ManualTimers clock = new ManualTimers();
  final List<Presence> news = new CopyOnWriteArrayList<>();
  PushSender sender;
  int port;

  @BeforeEach
  void start() throws IOException {
    restart(builder -> {});
  }

  void restart(Consumer<PushSender.Builder> change) throws IOException {
    if (sender != null) {
      sender.close();
    }
    PushSender.Builder builder =
        PushSender.builder()
            .fetchGrace(Duration.ZERO)
            .identity("sip:psa@example.test")
            .core(core.uri())
            .resources("mms.ua", "wml.ua")
            .contentUrl("http://content.test/c")
            .onPresence(news::add)
            .callbackExecutor(Runnable::run);
    builder.settings.endpoint.timers(clock);
    change.accept(builder);
    sender = builder.build();
    port = TransportAddress.parse(sender.sipAddresses().get(0)).port();
  }

  @AfterEach
  void stop() throws IOException {
    core.close();
    // Otherwise closing would wait for the answers that a test has left open.
    sender.runtime.endpoint.close();
    sender.close();
  }

  static Push.Builder push(String to, int size) {
    byte[] bytes = new byte[size];
    new Random(size).nextBytes(bytes);
    return Push.to(to).app("mms.ua").body("application/octet-stream", bytes);
  }

  Presence presence(String user) {
    core.sync(port);
    return sender.presence(Identity.of(user));
  }

  List<String> gruus(String user) {
    return presence(user).terminals().stream()
        .map(terminal -> terminal.gruu().map(Gruu::toString).orElse("none"))
        .toList();
  }

  void advance(long seconds) {
    core.sync(port);
    clock.advance(seconds);
    core.sync(port);
  }

  /** Sends a push, and gives the MESSAGE that it must bring. */
  Raw messageFor(String to) {
    sender.send(push(to, 1).build());
    return core.take("MESSAGE");
  }

  /** Sends a push that must be held, and gives the reason. */
  String held(String to) {
    CompletableFuture<Result> result = sender.send(push(to, 1).build()).result();
    core.sync(port);
    assertThat(core.waiting("MESSAGE")).isEmpty();
    assertThat(result.join().attempts()).isEmpty();
    return ((Outcome.Unavailable) result.join().outcome()).reason();
  }

  Notifier subscribed(String body) {
    register(BOB, 7200);
    Notifier notifier = accept();
    assertThat(notifier.send(body)).isEqualTo("200");
    return notifier;
  }

  /** A third-party REGISTER for Bob that encloses the terminal's own, which has these fields. */
  void registerEnclosing(long granted, String... headers) {
    registerWith(
        BOB,
        granted,
        core.request("REGISTER", "sip:example.test", "", headers),
        "Content-Type: message/sip");
  }

  /** A third-party REGISTER for Bob that encloses a 200 with these fields. */
  void registerAnswered(long granted, String... headers) {
    registerWith(
        BOB,
        granted,
        String.join("\r\n", join(headers, "SIP/2.0 200 OK")) + "\r\n\r\n",
        "Content-Type: message/sip");
  }

  /** The Via fields of a request that the core has passed on from a hop with this sent-by. */
  String[] relayedFrom(String sentBy) {
    return new String[] {
      "Via: SIP/2.0/UDP " + core.hostPort() + ";branch=z9hG4bK" + UUID.randomUUID(),
      "Via: SIP/2.0/UDP " + sentBy + ";branch=z9hG4bKhop"
    };
  }

  Raw register(String user, long expires, String... headers) {
    return registerWith(user, expires, "", headers);
  }

  Raw registerWith(String user, long expires, String body, String... headers) {
    return core.ask(
        port,
        core.request(
            "REGISTER",
            "sip:psa.example.test",
            body,
            join(
                headers,
                "To: <" + user + ">",
                "Contact: <" + core.uri() + ">",
                "Expires: " + expires)));
  }

  Raw negotiate(String gruu, String resources, String... headers) {
    return core.ask(
        port,
        core.request(
            "OPTIONS",
            "sip:psa@example.test",
            "",
            join(
                headers,
                "P-Asserted-Identity: <" + BOB + ">",
                "Contact: <" + gruu + ">;+g.oma.pusheventapp=\"" + resources + '"')));
  }

  static String[] join(String[] given, String... more) {
    return Stream.concat(Arrays.stream(more), Arrays.stream(given)).toArray(String[]::new);
  }

  /** Takes the next SUBSCRIBE and accepts it. */
  Notifier accept() {
    Notifier notifier = new Notifier(core.take("SUBSCRIBE"));
    notifier.subscribe.respond("200 OK", "Expires: 3600", "Contact: <sip:notifier.test>");
    return notifier;
  }

  /** A contact element for terminal {@code n}; with no resources it has no parameters at all. */
  static String contact(int n, String state, String resources) {
    String parameters =
        """
        <unknown-param name="+sip.instance">"&lt;urn:uuid:%d&gt;"</unknown-param>
        <unknown-param name="+g.oma.pusheventapp">"%s"</unknown-param>
        <pub-gruu uri="%s;gr=urn:uuid:%d"/>"""
            .formatted(n, resources, BOB, n);
    return "<contact id='c%d' state='%s' event='created' expires='7200'><uri>sip:192.0.2.%d</uri>%s</contact>"
        .formatted(n, state, n, resources.isEmpty() ? "" : parameters);
  }

  static String registration(String aor, String state, String... contacts) {
    return "<registration aor='"
        + aor
        + "' id='r' state='"
        + state
        + "'>"
        + String.join("", contacts)
        + "</registration>";
  }

  static String reginfo(int version, String state, String... registrations) {
    return "<reginfo version='"
        + version
        + "' state='"
        + state
        + "'>"
        + String.join("", registrations)
        + "</reginfo>";
  }

  static String full(String... contacts) {
    return reginfo(
        0, "full", registration(BOB, contacts.length == 0 ? "terminated" : "active", contacts));
  }

  /** The notifier's side of one subscription. */
  final class Notifier {
    final Raw subscribe;
    int sequence = 10;

    Notifier(Raw subscribe) {
      this.subscribe = subscribe;
    }

    String send(String body) {
      return send(body, "active;expires=3600");
    }

    /** Sends a NOTIFY, with URIs that are not the dialog's, and gives the status of its answer. */
    String send(String body, String state, String... headers) {
      String notify =
          core.request(
              "NOTIFY",
              "sip:psa@127.0.0.1",
              body,
              join(
                  headers,
                  "To: <sip:other>;tag=" + subscribe.find("From: .*tag=(\\w+)"),
                  "Call-ID: " + subscribe.header("Call-ID"),
                  "CSeq: " + ++sequence + " NOTIFY",
                  "Event: reg",
                  "Subscription-State: " + state,
                  "Content-Type: application/reginfo+xml",
                  "Contact: <sip:notifier.test>"));
      return core.ask(port, notify).startLine().substring(8, 11);
    }
  }
}
