package io.sippush.internal.gateway.model;

/** Carries a refusal up the stack. It has no trace, so refusing under load stays cheap. */
public final class RefusedException extends RuntimeException {
  private final Refusal refusal;

  public RefusedException(Refusal refusal) {
    super(refusal.message(), null, false, false);
    this.refusal = refusal;
  }

  public Refusal refusal() {
    return refusal;
  }
}
