package io.sippush.internal.sip;

/** What is known of whether a request reached its recipient, the surest "no" first. */
public enum Fate {
  /** No byte of it left us. */
  NOT_SENT,
  /** It was answered with a clear no. */
  REFUSED,
  /** Nothing rules out that it was taken. A 2xx is the proven case. */
  MAY_HAVE_ARRIVED;

  /** The fate that a final response shows. */
  public static Fate ofStatus(int status) {
    return switch (status) {
      // A hop passed it on and got no usable answer (408, 502, 504), or a copy came first (482).
      case 408, 482, 502, 504 -> MAY_HAVE_ARRIVED;
      default -> status < 300 ? MAY_HAVE_ARRIVED : REFUSED;
    };
  }

  /** The fate of a request that was tried both ways. */
  public Fate and(Fate other) {
    return compareTo(other) >= 0 ? this : other;
  }
}
