package io.sippush.internal.sip;

import java.io.IOException;

/** A request ended without a final response. The message says why, in words for an operator. */
public final class NoAnswerException extends IOException {
  private final boolean sent;

  public NoAnswerException(String message, boolean sent) {
    super(message);
    this.sent = sent;
  }

  /** Whether the request left us, so that the peer may have acted on it. */
  public boolean wasSent() {
    return sent;
  }

  /** The failure of an {@link Exchange}, from under a future's wrapping. */
  public static NoAnswerException from(Throwable failure) {
    Throwable cause = Threads.cause(failure);
    return cause instanceof NoAnswerException known
        ? known
        : new NoAnswerException(cause.toString(), true);
  }
}
