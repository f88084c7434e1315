package io.sippush.sender;

import io.sippush.gruu.Gruu;
import io.sippush.gruu.Identity;
import io.sippush.internal.sip.testing.ManualTimers;
import io.sippush.internal.sip.testing.Raw;
import io.sippush.internal.sip.testing.RawPeer;
import io.sippush.internal.sip.transport.TransportAddress;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;

/** A sender whose core is a pair of bare sockets, and whose clock is moved by hand. */
abstract class SenderFixture {
  static final String BOB = "sip:bob@example.test";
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
    String send(String body, String state) {
      String notify =
          core.request(
              "NOTIFY",
              "sip:psa@127.0.0.1",
              body,
              "To: <sip:other>;tag=" + subscribe.find("From: .*tag=(\\w+)"),
              "Call-ID: " + subscribe.header("Call-ID"),
              "CSeq: " + ++sequence + " NOTIFY",
              "Event: reg",
              "Subscription-State: " + state,
              "Content-Type: application/reginfo+xml",
              "Contact: <sip:notifier.test>");
      return core.ask(port, notify).startLine().substring(8, 11);
    }
  }
}
