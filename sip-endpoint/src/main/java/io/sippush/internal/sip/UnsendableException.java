package io.sippush.internal.sip;

import java.io.IOException;

/** This one request cannot be sent, though its next hop is sound and would take others. */
public final class UnsendableException extends IOException {
  private final int status;

  /** Has the status with which a next hop would have refused the request. */
  public UnsendableException(int status, String reason) {
    super(reason);
    this.status = status;
  }

  int status() {
    return status;
  }
}
