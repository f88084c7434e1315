package io.sippush.internal.gateway.store;

import static java.util.Objects.requireNonNull;

import io.sippush.internal.gateway.model.Address;
import io.sippush.internal.gateway.model.Attempt;
import io.sippush.internal.gateway.model.Evidence;
import io.sippush.internal.gateway.model.Priority;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.model.Reply;
import io.sippush.internal.gateway.model.State;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One push for one address or group member.
 *
 * @param address canonical, as submitted
 * @param recipient null for a group, and for a name that stood for nobody
 * @param collapse the collapse key, qualified by initiator and resource
 * @param due what {@link Phase} says; for a finished delivery, when it finished
 * @param notBefore when it may be tried again
 * @param claim tells the attempt under way from one that another transaction began
 * @param withdrawn whether the attempt under way is to be stopped
 * @param sendingTo in a cluster, the registered user to whom an attempt begins; never read back
 * @param mayHaveArrived whether a terminal has the push, or could have, apart from a handover whose
 *     proof is awaited
 * @param failures the attempts that count towards giving up
 */
public record Delivery(
    DeliveryKey key,
    String address,
    String spelling,
    @Nullable Recipient recipient,
    Priority priority,
    @Nullable String collapse,
    Phase phase,
    long due,
    long notBefore,
    int claim,
    boolean withdrawn,
    @Nullable String sendingTo,
    State state,
    @Nullable Evidence evidence,
    boolean mayHaveArrived,
    int attempts,
    int failures,
    String detail,
    List<Attempt> history,
    @Nullable Reply reply) {

  /** One to which nothing has happened yet. */
  public static Delivery of(
      DeliveryKey key,
      String address,
      String spelling,
      @Nullable Recipient recipient,
      Priority priority,
      @Nullable String collapse) {
    return new Delivery(
        key,
        address,
        spelling,
        recipient,
        priority,
        collapse,
        Phase.NEW,
        0,
        0,
        0,
        false,
        null,
        State.PENDING,
        null,
        false,
        0,
        0,
        "",
        List.of(),
        null);
  }

  /** The recipient of a delivery that is known not to be a group. */
  public Recipient to() {
    return requireNonNull(recipient);
  }

  /** Whether the initiator used an alias or a group, and so must not learn the recipient. */
  public boolean isNamed() {
    return address.startsWith(Address.Named.SCHEME);
  }

  /** PPG 5.4: it has not arrived, and we can see to it that it never does. */
  public boolean isAssuredlyCancellable() {
    return phase.isWaiting() && !isExposed();
  }

  /** Whether a terminal has it, may have it, or is being sent it. */
  public boolean isExposed() {
    return phase == Phase.SENDING || mayHaveArrived || isHandedOver();
  }

  /** Whether it waits for proof that what was taken over has arrived. */
  public boolean isHandedOver() {
    return phase.isWaiting() && evidence != null;
  }

  /** Whether both are the same attempt under way. */
  public boolean isSameAttemptAs(Delivery other) {
    return phase == Phase.SENDING
        && other.phase == Phase.SENDING
        && claim == other.claim
        && due == other.due
        && attempts == other.attempts;
  }

  public Draft edit() {
    return new Draft(this);
  }

  /** The parts that may change, on their way to the next value. */
  public static final class Draft {
    public String spelling;
    public Phase phase;
    public long due;
    public long notBefore;
    public int claim;
    public boolean withdrawn;
    public @Nullable String sendingTo;
    public State state;
    public @Nullable Evidence evidence;
    public boolean mayHaveArrived;
    public int attempts;
    public int failures;
    public String detail;
    public List<Attempt> history;
    public @Nullable Reply reply;

    private final Delivery from;

    private Draft(Delivery from) {
      this.from = from;
      spelling = from.spelling;
      phase = from.phase;
      due = from.due;
      notBefore = from.notBefore;
      claim = from.claim;
      withdrawn = from.withdrawn;
      sendingTo = from.sendingTo;
      state = from.state;
      evidence = from.evidence;
      mayHaveArrived = from.mayHaveArrived;
      attempts = from.attempts;
      failures = from.failures;
      detail = from.detail;
      history = from.history;
      reply = from.reply;
    }

    public Delivery done() {
      return new Delivery(
          from.key,
          from.address,
          spelling,
          from.recipient,
          from.priority,
          from.collapse,
          phase,
          due,
          notBefore,
          claim,
          withdrawn,
          sendingTo,
          state,
          evidence,
          mayHaveArrived,
          attempts,
          failures,
          detail,
          history,
          reply);
    }
  }
}
