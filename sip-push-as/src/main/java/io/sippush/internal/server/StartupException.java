package io.sippush.internal.server;

/** The server cannot start. The message is one line that says what to do. */
public final class StartupException extends Exception {
  StartupException(String message, Throwable cause) {
    super(message, cause);
  }
}
