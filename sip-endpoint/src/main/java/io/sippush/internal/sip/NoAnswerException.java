package io.sippush.internal.sip;

import java.io.IOException;

/** A request ended without a final response. The message says why, in words for an operator. */
public final class NoAnswerException extends IOException {
  public NoAnswerException(String message) {
    super(message);
  }

  /** Why an {@link Exchange} failed, from under a future's wrapping. */
  public static String reasonOf(Throwable failure) {
    Throwable cause = Threads.cause(failure);
    return cause instanceof IOException ? String.valueOf(cause.getMessage()) : cause.toString();
  }
}
