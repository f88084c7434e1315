package io.sippush.internal.gateway.bearer;

import io.sippush.internal.gateway.model.Evidence;
import io.sippush.internal.gateway.model.Reply;
import io.sippush.internal.gateway.model.State;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How an attempt ended.
 *
 * @param detail the cause, in a few words
 * @param mayHaveArrived whether some terminal has the push, or could have
 * @param legs what happened at each terminal; none if nothing was sent
 */
public record Report(Verdict verdict, String detail, boolean mayHaveArrived, List<Leg> legs) {
  /** How the detail begins when content could not be encoded for its bearer. */
  public static final String TRANSFORMATION_FAILURE = "transformation failure: ";

  /** How the detail begins when a bearer says what an unavailable push waits for. */
  public static final String WAITS_FOR = "it waits for ";

  /** How the detail begins when it says why a user who is there cannot take this push. */
  public static final String REGISTERED_BUT = "the user is registered, but ";

  /** What the gateway should make of it. */
  public sealed interface Verdict {}

  /** It arrived. */
  public record Delivered(Evidence evidence, @Nullable Reply reply) implements Verdict {}

  /**
   * It was taken over, but counts as delivered only on a later proof: a fetch or a receipt.
   *
   * @param patience after how long without one it may be sent again; null for never
   */
  public record HandedOver(Evidence evidence, @Nullable Duration patience) implements Verdict {}

  /**
   * It never will arrive this way.
   *
   * @param otherWayMayDo whether the refusal may be of its form only, which another bearer changes
   */
  public record Rejected(State state, boolean otherWayMayDo) implements Verdict {
    public Rejected(State state) {
      this(state, false);
    }
  }

  /**
   * Try again after a pause, which is no shorter than this.
   *
   * @param coreOverloaded whether the core answered 503, which asks for less traffic of any kind
   */
  public record Retry(Duration atLeast, boolean coreOverloaded) implements Verdict {
    public Retry(Duration atLeast) {
      this(atLeast, false);
    }
  }

  /**
   * Wait for the user.
   *
   * @param registered whether the user is there, so that pushes for other resources may pass
   */
  public record Unavailable(boolean registered) implements Verdict {}

  /** What was sent to one target. The fields are those of {@link Attempt}. */
  public record Leg(
      String bearer,
      String target,
      String mode,
      String callId,
      String outcome,
      String detail,
      String chargingId) {}

  public Report with(Verdict other, String otherDetail) {
    return new Report(other, otherDetail, mayHaveArrived, legs);
  }

  /** Whether anything left. What did not uses up nothing. */
  public boolean wasAttempted() {
    return mayHaveArrived || !legs.isEmpty();
  }

  /** An attempt that is known not to have begun. */
  public static Report notSent(String detail) {
    return new Report(new Retry(Duration.ZERO), detail, false, List.of());
  }

  /** An attempt that broke down where we cannot tell how far it came. */
  public static Report brokenOff(String detail) {
    return new Report(new Retry(Duration.ZERO), detail, true, List.of());
  }
}
