package io.sippush.msrp;

import static java.util.Objects.requireNonNull;

import io.sippush.msrp.internal.ByteRange;
import io.sippush.msrp.internal.Frame;
import io.sippush.msrp.internal.Ids;
import io.sippush.msrp.internal.Media;
import io.sippush.msrp.internal.MsrpUri;
import io.sippush.msrp.internal.Text;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * One MSRP session, which is one m= line: its binding to a connection and the messages on it.
 *
 * <p>Locks are taken in the order session, inbox, message, and never held while waiting.
 */
final class Session {
  private static final int MAX_EARLY_PEERS = 8;
  private static final int MAX_OUTGOING = 1024;

  final MsrpUri uri;
  final @Nullable Relay relay;
  final CompletableFuture<String> ended = new CompletableFuture<>();

  private final Engine engine;

  private final @Nullable Inbox inbox;
  private final boolean endsWhenIdle;
  private final List<OutgoingMessage> outgoing = new ArrayList<>();

  /** Who has bound before the answer. An INVITE may fork, and only the answer says who won. */
  private final Map<MsrpUri, Connection> early = new HashMap<>();

  private @Nullable Media peer;
  private @Nullable Connection connection;
  private @Nullable String endCause;
  private long lastBusy;

  Session(
      Engine engine,
      MsrpUri uri,
      @Nullable Relay relay,
      @Nullable Inbox inbox,
      boolean endsWhenIdle) {
    this.engine = engine;
    this.uri = uri;
    this.relay = relay;
    this.inbox = inbox;
    this.endsWhenIdle = endsWhenIdle;
  }

  /** Takes the peer's description, and tells whether the session still lacks a connection. */
  synchronized boolean negotiated(Media media) {
    if (endCause != null) {
      return false;
    }
    peer = media;
    lastBusy = engine.now();
    outgoing.forEach(this::route);
    early.forEach(
        (from, candidate) -> {
          if (connection == null && isPeer(from) && candidate.shows(pin())) {
            bind(candidate);
          }
        });
    early.values().stream()
        .filter(loser -> loser != connection)
        .forEach(loser -> loser.detach(this));
    early.clear();
    return connection == null;
  }

  /** Binds a connection that we opened, with the empty SEND of RFC 4975 section 5.4. */
  synchronized void connected(Connection opened) {
    if (endCause != null || connection != null) {
      return;
    }
    Frame empty =
        Frame.of(Ids.next(), "SEND", toPath(), uri.toString())
            .with("Message-ID", Ids.next())
            .with("Byte-Range", ByteRange.EMPTY);
    // Silence is left to the transfer's own timers.
    opened.request(empty).thenAccept(this::onBindResponse);
    bind(opened);
  }

  private synchronized void onBindResponse(Frame response) {
    if (response.status() / 100 != 2) {
      outgoing.forEach(message -> message.fail(response.status(), response.comment()));
      end("The peer refused the session: " + response.status() + " " + response.comment());
    }
  }

  synchronized Chunk onSend(Connection source, MsrpUri from, Frame send, boolean hasBody)
      throws Refusal {
    if (endCause != null) {
      throw Refusal.noSuchSession();
    }
    if (peer == null) {
      admitEarly(source, from);
    } else {
      admit(source, from);
    }
    // Until the answer brings its fingerprint, the peer is a stranger.
    Tls tls = engine.settings.tls();
    if (inbox == null || (peer == null && tls != null && !tls.fingerprint().isEmpty())) {
      return new Chunk.Empty(new Refusal(403, "This session takes no content"));
    }
    return inbox.onSend(source, send, hasBody);
  }

  private void admitEarly(Connection source, MsrpUri from) throws Refusal {
    Connection known = early.get(from);
    if (known == null && early.size() < MAX_EARLY_PEERS) {
      early.put(from, source);
      source.attach(this);
    } else if (known != source) {
      throw alreadyBound();
    }
  }

  private void admit(Connection source, MsrpUri from) throws Refusal {
    if (connection != null && connection != source) {
      throw alreadyBound();
    }
    if (!isPeer(from)) {
      throw Refusal.noSuchSession();
    }
    if (connection == null) {
      if (!source.shows(pin())) {
        throw new Refusal(403, "The certificate does not match the SDP fingerprint");
      }
      bind(source);
    }
  }

  private static Refusal alreadyBound() {
    return new Refusal(506, "Session is bound to another connection");
  }

  private boolean isPeer(MsrpUri from) {
    List<MsrpUri> path = requireNonNull(peer).path();
    return engine.matches(path.get(path.size() - 1), from);
  }

  private String pin() {
    Tls tls = engine.settings.tls();
    return tls == null || relay != null ? "" : tls.pinFor(requireNonNull(peer));
  }

  private void bind(Connection bound) {
    connection = bound;
    lastBusy = engine.now();
    bound.attach(this);
    outgoing.forEach(this::route);
  }

  synchronized void send(OutgoingMessage message) {
    outgoing.removeIf(OutgoingMessage::isSettled);
    if (endCause != null) {
      message.broken(endCause);
    } else if (outgoing.size() >= MAX_OUTGOING) {
      message.broken(MAX_OUTGOING + " messages are already on their way");
    } else {
      outgoing.add(message);
      route(message);
    }
  }

  /** Checks a message against the peer's description, and starts it if there is a connection. */
  private void route(OutgoingMessage message) {
    if (peer == null) {
      return;
    }
    boolean relayed = relay != null || peer.isRelayed();
    int chunkSize = relayed ? engine.limits.relayChunkSize : engine.limits.chunkSize;
    Optional<OutgoingMessage.Route> route =
        message.route(peer, toPath(), uri.toString(), chunkSize);
    if (route.isPresent() && connection != null) {
      connection.writer.start(message, route.get());
    }
  }

  private String toPath() {
    List<String> hops = new ArrayList<>(relay == null ? List.of() : relay.usePath());
    hops.addAll(Text.words(requireNonNull(peer).get("path")));
    return String.join(" ", hops);
  }

  synchronized void lost(Connection closed, String cause) {
    early.values().removeIf(candidate -> candidate == closed);
    if (closed == connection || (relay != null && closed == relay.connection)) {
      end(cause);
    }
  }

  synchronized void tick() {
    if (peer == null || endCause != null) {
      return;
    }
    outgoing.forEach(OutgoingMessage::tick);
    outgoing.removeIf(OutgoingMessage::isSettled);
    if (connection == null) {
      if (engine.hasElapsed(engine.limits.bindTimeout, lastBusy)) {
        end("No connection was bound to the session in time");
      }
    } else if (!outgoing.isEmpty() || (inbox != null && inbox.wasBusy())) {
      lastBusy = engine.now();
    } else if (endsWhenIdle && engine.hasElapsed(engine.limits.idleTimeout, lastBusy)) {
      end("The session was idle for too long");
    }
  }

  synchronized void end(String cause) {
    if (endCause != null) {
      return;
    }
    endCause = cause;
    engine.unregister(this);
    outgoing.forEach(message -> message.broken(cause));
    if (inbox != null) {
      inbox.close(cause);
    }
    early.values().forEach(candidate -> candidate.detach(this));
    if (connection != null) {
      connection.detach(this);
    }
    engine.workers.execute(() -> ended.complete(cause));
  }
}
