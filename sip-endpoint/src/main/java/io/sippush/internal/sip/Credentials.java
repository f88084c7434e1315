package io.sippush.internal.sip;

import io.sippush.internal.sip.message.Digest;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.SipResponse;
import java.util.Optional;

/** A name and password with which to meet Digest challenges (RFC 3261 22.2, 22.3). */
public record Credentials(String user, String password) {
  /** About how many bytes they add to a request, apart from the name and the Request-URI. */
  private static final int USUAL_SIZE = 320;

  /** The request with credentials, if the response asks for some that we can give. */
  Optional<SipRequest> answer(SipRequest request, SipResponse response) {
    if (response.status() != 401 && response.status() != 407) {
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
        .map(challenge -> Digest.credentials(challenge, user, password, request, 1))
        .map(value -> request.with(request.headers().set(field, value)).next());
  }

  /** A nonce is good only at the hop that gave it. */
  static SipRequest without(SipRequest request) {
    return request.with(request.headers().remove("Authorization").remove("Proxy-Authorization"));
  }

  /** An estimate of the bytes that they add to this request, since the nonce is not yet known. */
  int sizeIn(SipRequest request) {
    return USUAL_SIZE + user.length() + request.uri().length();
  }

  @Override
  public String toString() {
    return user;
  }
}
