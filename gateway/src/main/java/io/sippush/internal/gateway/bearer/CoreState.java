package io.sippush.internal.gateway.bearer;

/**
 * What the SIP cores can take now.
 *
 * @param places the operator's cap on requests in flight, for all usable cores together
 * @param perSecond the same for the rate; 0 if there is no cap
 */
public record CoreState(Health health, int places, int perSecond) {
  public static final CoreState UNLIMITED = new CoreState(Health.UP, Integer.MAX_VALUE, 0);

  /** The state of the best core. */
  public enum Health {
    UP,
    /** It seems down, but only a request can tell. */
    DOUBTFUL,
    /** It is proven down, or has asked for a pause. */
    DOWN
  }
}
