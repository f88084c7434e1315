package io.sippush.internal.gateway.store;

import org.jspecify.annotations.Nullable;

/** The store could not be opened, read or written. The message says why, and what to do. */
public final class StoreException extends RuntimeException {
  public StoreException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
