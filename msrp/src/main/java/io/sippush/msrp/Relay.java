package io.sippush.msrp;

import io.sippush.msrp.internal.DigestAuth;
import io.sippush.msrp.internal.Frame;
import io.sippush.msrp.internal.Ids;
import io.sippush.msrp.internal.MsrpUri;
import io.sippush.msrp.internal.Text;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One session's standing with our relay (RFC 4976 section 5.1). A Use-Path is a secret that must
 * not serve two sessions, so each authenticates, though those of one SDP share a connection.
 */
final class Relay {
  record Account(MsrpUri uri, String user, String password) {
    @Override
    public String toString() {
      return user + " at " + uri;
    }
  }

  private static final Logger log = LoggerFactory.getLogger(Relay.class);
  private static final int MAX_CHALLENGES = 2; // The second covers a nonce that has gone stale.

  final Connection connection;
  final MsrpUri self;

  private final Account account;

  private volatile List<String> usePath = List.of();
  private @Nullable Future<?> refresh;

  private Relay(Connection connection, Account account, MsrpUri self) {
    this.connection = connection;
    this.account = account;
    this.self = self;
  }

  /** Connects, and authenticates these URIs of ours one after another. */
  static CompletableFuture<List<Relay>> open(Engine engine, Account account, List<MsrpUri> uris) {
    return engine
        .network
        .connect(engine, Network.Target.of(account.uri()), address -> true)
        .thenCompose(
            connection -> {
              List<Relay> relays =
                  uris.stream().map(uri -> new Relay(connection, account, uri)).toList();
              connection
                  .channel
                  .closeFuture()
                  .addListener(closed -> relays.forEach(Relay::stopRefreshing));
              CompletableFuture<Void> all = CompletableFuture.completedFuture(null);
              for (Relay relay : relays) {
                all = all.thenCompose(previous -> relay.authenticate());
              }
              return all.thenApply(last -> relays);
            });
  }

  /** Returns the URIs that start the To-Path of our requests. */
  List<String> usePath() {
    return usePath;
  }

  private CompletableFuture<Void> authenticate() {
    return attempt(null, MAX_CHALLENGES)
        .whenComplete(
            (done, failure) -> {
              if (failure != null) {
                connection.abort(Network.describe(failure));
              }
            });
  }

  private CompletableFuture<Void> attempt(@Nullable DigestAuth digest, int challengesLeft) {
    String uri = account.uri().toString();
    Frame auth = Frame.of(Ids.next(), "AUTH", uri, self.toString());
    return connection
        .request(digest == null ? auth : auth.with("Authorization", digest.authorization()))
        .thenCompose(
            response -> {
              if (response.status() == 401 && challengesLeft > 0) {
                String challenge = response.header("WWW-Authenticate");
                return attempt(
                    new DigestAuth(challenge, account.user(), account.password(), uri, Ids.next()),
                    challengesLeft - 1);
              }
              if (response.status() != 200) {
                return failed("answered AUTH with " + response.status() + " " + response.comment());
              }
              if (digest != null
                  && digest.isContradictedBy(response.header("Authentication-Info"))) {
                return failed("does not know our password");
              }
              return granted(response);
            });
  }

  private CompletableFuture<Void> granted(Frame response) {
    List<String> path = Text.words(response.header("Use-Path"));
    if (path.isEmpty()) {
      return failed("gave no Use-Path");
    }
    path.forEach(MsrpUri::parse);
    if (usePath.isEmpty()) {
      usePath = path;
    } else if (!usePath.equals(path)) {
      log.info(
          "The relay {} changed our Use-Path; the session lasts as long as the old one",
          account.uri());
    }
    String expires = response.header("Expires");
    if (!expires.isEmpty()) {
      long seconds = Math.max(1, Math.min(86_400, Text.number(expires, "The relay's Expires")));
      connection.post(() -> refreshIn(seconds * 500));
    }
    return CompletableFuture.completedFuture(null);
  }

  private void refreshIn(long millis) {
    if (connection.isOpen()) {
      refresh =
          connection
              .channel
              .eventLoop()
              .schedule(this::authenticate, millis, TimeUnit.MILLISECONDS);
    }
  }

  private void stopRefreshing() {
    if (refresh != null) {
      refresh.cancel(false);
    }
  }

  private CompletableFuture<Void> failed(String what) {
    return CompletableFuture.failedFuture(
        new IOException("The relay " + account.uri() + " " + what));
  }
}
