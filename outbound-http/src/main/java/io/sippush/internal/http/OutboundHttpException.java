package io.sippush.internal.http;

import java.io.IOException;

/**
 * Why a request failed. The message names the scheme, host and port and no other part of the URL,
 * since credentials travel in all of them; it is safe to log.
 */
public final class OutboundHttpException extends IOException {
  /** What went wrong, for a caller that decides whether to try again. */
  public enum Kind {
    /** The guard refused the URL, its address or a redirect. Final. */
    REFUSED,
    /** The body is over the caller's limit. Final. */
    TOO_LARGE,
    /** A GET ended in a status other than 2xx: see {@link OutboundHttpException#status}. */
    STATUS,
    /** No whole answer came: DNS, connection, TLS or time-out. The request may have arrived. */
    UNREACHABLE,
    /** The fault is on this side: a full queue, a failing disk, or a closed client. */
    LOCAL
  }

  private final Kind kind;
  private final int status;

  OutboundHttpException(Kind kind, String message) {
    this(kind, 0, message);
  }

  OutboundHttpException(Kind kind, int status, String message) {
    super(message);
    this.kind = kind;
    this.status = status;
  }

  public Kind kind() {
    return kind;
  }

  /** The HTTP status for {@link Kind#STATUS}, else 0. */
  public int status() {
    return status;
  }
}
