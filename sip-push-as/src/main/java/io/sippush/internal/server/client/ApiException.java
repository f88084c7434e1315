package io.sippush.internal.server.client;

import org.jspecify.annotations.Nullable;

/** A call that did not succeed. The message is one line for the user. */
public final class ApiException extends RuntimeException {
  private final int status;

  ApiException(int status, String message, @Nullable Throwable cause) {
    super(message, cause);
    this.status = status;
  }

  /** Whether no answer came at all. */
  public boolean unreachable() {
    return status == 0;
  }
}
