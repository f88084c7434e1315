package io.sippush.receiver;

import io.sippush.internal.sip.Route;
import io.sippush.internal.sip.UserAgent;
import io.sippush.internal.sip.message.Digest;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.SipResponse;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** Sends requests to the core, and again with credentials when it asks (RFC 3261 22.2, 22.3). */
final class Authenticator implements UserAgent.Challenges {

  private final Route core;
  private final Optional<Credentials> credentials;
  private final Duration deadline;

  record Credentials(String user, String password) {
    @Override
    public String toString() {
      return user;
    }
  }

  Authenticator(Route core, Optional<Credentials> credentials, Duration deadline) {
    this.core = core;
    this.credentials = credentials;
    this.deadline = deadline;
  }

  /** The last response. Each challenge raises the CSeq by one. */
  CompletableFuture<SipResponse> send(SipRequest request) {
    return send(request, MOST);
  }

  /** How far {@link #send} may raise the CSeq. */
  static int sequenceNumbersPerRequest() {
    return MOST + 1;
  }

  private CompletableFuture<SipResponse> send(SipRequest request, int left) {
    return core.send(request, deadline)
        .response()
        .thenCompose(
            response ->
                answer(request, response)
                    .filter(again -> left > 0)
                    .map(again -> send(again, left - 1))
                    .orElse(CompletableFuture.completedFuture(response)));
  }

  @Override
  public Optional<SipRequest> answer(SipRequest request, SipResponse response) {
    if (credentials.isEmpty() || (response.status() != 401 && response.status() != 407)) {
      return Optional.empty();
    }
    String field = response.status() == 401 ? "Authorization" : "Proxy-Authorization";
    // RFC 8760 2.4: the topmost challenge that we support.
    return response
        .headers()
        .each(response.status() == 401 ? "WWW-Authenticate" : "Proxy-Authenticate")
        .stream()
        .flatMap(value -> Digest.parse(value).stream())
        .filter(Digest::isSupported)
        .findFirst()
        // Asked twice, and not for a stale nonce: the password is wrong.
        .filter(
            challenge ->
                request.headers().first(field).isEmpty()
                    || challenge.get("stale").orElse("").equalsIgnoreCase("true"))
        .map(
            challenge ->
                Digest.credentials(
                    challenge, credentials.get().user(), credentials.get().password(), request, 1))
        .map(value -> request.with(request.headers().set(field, value)).next());
  }
}
