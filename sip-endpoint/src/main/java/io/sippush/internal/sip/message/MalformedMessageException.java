package io.sippush.internal.sip.message;

import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Bytes that are no usable SIP message. The exception's message is fit for a reason phrase. */
public final class MalformedMessageException extends Exception {
  private final int status;
  private final @Nullable SipRequest request;

  MalformedMessageException(int status, String reason, @Nullable SipMessage readSoFar) {
    super(reason, null, false, false);
    this.status = status;
    this.request = readSoFar instanceof SipRequest r ? r : null;
  }

  /** The refusal to send, if enough of a request was read to address one. */
  public Optional<SipResponse> response() {
    return Optional.ofNullable(request)
        .filter(r -> !r.is("ACK") && r.headers().first("Via").isPresent())
        .map(r -> r.response(status, String.valueOf(getMessage())));
  }
}
