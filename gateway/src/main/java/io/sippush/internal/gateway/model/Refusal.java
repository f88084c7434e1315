package io.sippush.internal.gateway.model;

import java.time.Duration;
import java.util.Optional;

/**
 * Why a request was turned down.
 *
 * @param field the part of the request at fault, by its name in the REST interface
 * @param message a sentence that is safe to show the initiator; it may quote the initiator's text
 * @param retryAfter present when the same request may succeed later
 */
public record Refusal(
    Reason reason, Optional<String> field, String message, Optional<Duration> retryAfter) {

  /** The kinds of refusal, each with its HTTP status and its PAP code. */
  public enum Reason {
    BAD_REQUEST(400, 2000),
    BAD_ADDRESS(400, 2002),
    UNAUTHENTICATED(401, 2001),
    FORBIDDEN(403, 2001),
    ADDRESS_NOT_FOUND(404, 2003),
    PUSH_NOT_FOUND(404, 2004),
    DUPLICATE(409, 2007),
    NOT_ASSURED(409, 2008),
    TOO_LARGE(413, 2000),
    DELIVERY_METHOD_NOT_POSSIBLE(400, 3007),
    BEARER_NOT_AVAILABLE(400, 3010),
    RATE_LIMITED(429, 4001),
    QUOTA_EXCEEDED(429, 4001),
    RECIPIENT_FULL(429, 4001),
    OVERLOADED(503, 4001),
    UNAVAILABLE(503, 4001);

    private final int httpStatus;
    private final int papCode;

    Reason(int httpStatus, int papCode) {
      this.httpStatus = httpStatus;
      this.papCode = papCode;
    }

    public int httpStatus() {
      return httpStatus;
    }

    public int papCode() {
      return papCode;
    }

    /** A refusal that blames one field. */
    public RefusedException at(String field, String message) {
      return new RefusedException(new Refusal(this, Optional.of(field), message, Optional.empty()));
    }

    /** A refusal that time may cure. */
    public RefusedException retryAfter(Duration wait, String message) {
      return new RefusedException(new Refusal(this, Optional.empty(), message, Optional.of(wait)));
    }
  }
}
