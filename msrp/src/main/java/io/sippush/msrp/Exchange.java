package io.sippush.msrp;

import io.sippush.msrp.internal.Ids;
import io.sippush.msrp.internal.Media;
import io.sippush.msrp.internal.MsrpUri;
import io.sippush.msrp.internal.Sdp;
import io.sippush.msrp.internal.Text;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One offer and answer: its sessions, our SDP, and the connections that we open for it. */
final class Exchange {
  private static final int DISCARD_PORT = 9; // RFC 4145 section 4.1

  private final Engine engine;
  private final List<Relay> relays;
  private final List<Session> sessions = new ArrayList<>();
  private final Map<Network.Target, CompletableFuture<Connection>> dialled = new HashMap<>();
  private byte[] sdp = new byte[0];
  private @Nullable List<Media> peer;

  private Exchange(Engine engine, List<Relay> relays) {
    this.engine = engine;
    this.relays = relays;
  }

  /** Logs in to any relay, then has a worker fill the exchange with up to this many sessions. */
  static <T extends MsrpSession> CompletableFuture<T> open(
      Engine engine, int sessions, Function<Exchange, T> fill) {
    Relay.Account account = engine.settings.relay();
    CompletableFuture<Exchange> empty =
        account == null || sessions == 0
            ? CompletableFuture.completedFuture(new Exchange(engine, List.of()))
            : Relay.open(
                    engine, account, Stream.generate(() -> newUri(engine)).limit(sessions).toList())
                .thenApply(relays -> new Exchange(engine, relays));
    return empty
        // Moves a failure off the event loop too.
        .whenCompleteAsync((exchange, failure) -> {}, engine.workers)
        .thenApplyAsync(
            exchange -> {
              try {
                return fill.apply(exchange);
              } catch (RuntimeException e) {
                exchange.close(Network.describe(e));
                throw e;
              }
            },
            engine.workers);
  }

  /**
   * Returns a future whose session is closed if the caller has cancelled or timed out meanwhile.
   */
  static <T extends MsrpSession> CompletableFuture<T> handOver(
      CompletableFuture<? extends T> opening) {
    CompletableFuture<T> handed = new CompletableFuture<>();
    opening.whenComplete(
        (session, failure) -> {
          if (failure != null) {
            handed.completeExceptionally(failure);
          } else if (!handed.complete(session)) {
            session.close();
          }
        });
    return handed;
  }

  static List<Media> parse(byte[] sdp) throws SdpException {
    try {
      return Sdp.parse(sdp);
    } catch (IllegalArgumentException e) {
      throw new SdpException(Network.describe(e));
    }
  }

  static boolean isReachable(Engine engine) {
    return engine.settings.listen() != null || engine.settings.relay() != null;
  }

  private static MsrpUri newUri(Engine engine) {
    Settings settings = engine.settings;
    int port =
        settings.advertisedPort() != 0
            ? settings.advertisedPort()
            : engine.network.localAddress().map(InetSocketAddress::getPort).orElse(DISCARD_PORT);
    return new MsrpUri(settings.tls() != null, settings.advertisedHost(), port, Ids.next(), "tcp");
  }

  synchronized Session newSession(@Nullable Inbox inbox, boolean endsWhenIdle) {
    Relay relay = relays.isEmpty() ? null : relays.get(sessions.size());
    MsrpUri uri = relay == null ? newUri(engine) : relay.self;
    Session session = new Session(engine, uri, relay, inbox, endsWhenIdle);
    sessions.add(session);
    engine.register(session);
    if (relay != null) {
      relay.connection.attach(session);
    }
    return session;
  }

  Media offerLine(Session session, boolean preferPassive, Map<String, String> attributes) {
    // RFC 6714 section 4.2 has a relay's client offer actpass.
    String setup =
        !isReachable(engine) ? "active" : preferPassive && relays.isEmpty() ? "passive" : "actpass";
    return line(session, setup, engine.settings.matchSessionIdOnly(), attributes);
  }

  /** Answers one line, and connects if that falls to us. */
  Media answerLine(Session session, Media offered, Map<String, String> attributes) {
    // An offer without a=setup is active by RFC 4145, but SIP Push lets a passive sender omit it.
    boolean passive =
        offered.setup().equals("active") || (offered.setup().isEmpty() && isReachable(engine));
    join(session, offered, !passive);
    boolean cema = offered.has("msrp-cema") && relays.isEmpty() && !offered.isRelayed();
    return line(session, passive ? "passive" : "active", cema, attributes);
  }

  private Media line(Session session, String setup, boolean cema, Map<String, String> attributes) {
    List<String> path = new ArrayList<>(List.of(session.uri.toString()));
    if (session.relay != null) {
      session.relay.usePath().forEach(hop -> path.add(0, hop));
    }
    Map<String, String> all = new LinkedHashMap<>(attributes);
    all.put("path", String.join(" ", path));
    all.put("setup", setup);
    Tls tls = engine.settings.tls();
    if (tls != null && !tls.fingerprint().isEmpty()) {
      all.put("fingerprint", tls.fingerprint());
    }
    if (cema) {
      all.put("msrp-cema", "");
    }
    MsrpUri first = MsrpUri.parse(path.get(0));
    return new Media(
        "message",
        first.portOrDefault(),
        tls == null ? Media.TCP : Media.TLS,
        "*",
        first.host(),
        all);
  }

  /** Fixes our SDP. From here on, the connections that we opened close with the last session. */
  synchronized void publish(List<Media> lines) {
    Optional<String> host = lines.stream().filter(Media::isLiveMsrp).map(Media::host).findFirst();
    sdp = Sdp.write(host.orElse(engine.settings.advertisedHost()), lines);
    CompletableFuture.allOf(
            sessions.stream().map(session -> session.ended).toArray(CompletableFuture<?>[]::new))
        .thenRun(this::hangUp);
  }

  synchronized void publishAnswer(List<Media> offer, List<Media> lines) {
    peer = offer;
    publish(lines);
  }

  /** Reads the answer to our offer; its lines are in the order of our sessions. */
  synchronized List<Media> readAnswer(byte[] answer) throws SdpException {
    if (peer != null) {
      throw new IllegalStateException("The offer already has an answer");
    }
    try {
      List<Media> lines = parse(answer);
      if (lines.size() != sessions.size()) {
        throw new SdpException(
            "The answer has " + lines.size() + " m= lines for our " + sessions.size());
      }
      for (Media line : lines) {
        if (line.port() != 0
            && (!line.isLiveMsrp() || line.isSecure() != (engine.settings.tls() != null))) {
          throw new SdpException(
              "The answer changes the protocol to " + Text.safe(line.protocol()));
        }
      }
      peer = lines;
      return lines;
    } catch (SdpException e) {
      close("The SDP answer is unusable: " + e.getMessage());
      throw e;
    }
  }

  void answered(Session session, Media answer) {
    join(session, answer, !answer.setup().equals("active"));
  }

  private synchronized void join(Session session, Media line, boolean active) {
    if (!session.negotiated(line) || !active) {
      return;
    }
    if (session.relay != null) {
      session.connected(session.relay.connection);
      return;
    }
    dialled
        .computeIfAbsent(
            target(line), target -> engine.network.connect(engine, target, engine.settings.guard()))
        .whenComplete(
            (connection, failure) -> {
              if (failure == null) {
                session.connected(connection);
              } else {
                session.end("Cannot connect: " + Network.describe(failure));
              }
            });
  }

  /** SIP Push 8.2.3.2 and RFC 6714 connect to c= and m=, but a relay is known only by its URI. */
  private Network.Target target(Media line) {
    MsrpUri first = line.path().get(0);
    Tls tls = engine.settings.tls();
    return line.isRelayed()
        ? Network.Target.of(first)
        : new Network.Target(
            line.host(), line.port(), first.host(), tls == null ? "" : tls.pinFor(line));
  }

  synchronized byte[] sdp() {
    return sdp.clone();
  }

  synchronized boolean isChangedBy(byte[] peerSdp) throws SdpException {
    List<Media> next = parse(peerSdp);
    List<Media> now = peer;
    return now == null
        || now.size() != next.size()
        || IntStream.range(0, now.size()).anyMatch(i -> !now.get(i).continuesAs(next.get(i)));
  }

  synchronized void close(String cause) {
    sessions.forEach(session -> session.end(cause));
    hangUp();
  }

  private synchronized void hangUp() {
    dialled.values().forEach(connecting -> connecting.thenAccept(Connection::close));
    relays.forEach(relay -> relay.connection.close());
  }
}
