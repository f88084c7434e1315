package io.sippush.internal.gateway.model;

/**
 * What cancelling did for one address.
 *
 * @param address in the initiator's own spelling
 */
public record Cancellation(String address, Result result, String detail) {
  /** The possible results, each with its PAP code. */
  public enum Result {
    /** It has not arrived and never will. Cancelling twice gives this twice. */
    CANCELLED(1000),
    /** It is under way, may have arrived, or has ended otherwise. */
    NOT_ASSURED(2008),
    /** The push has no such address. */
    ADDRESS_NOT_FOUND(2003);

    private final int papCode;

    Result(int papCode) {
      this.papCode = papCode;
    }

    public int papCode() {
      return papCode;
    }
  }
}
