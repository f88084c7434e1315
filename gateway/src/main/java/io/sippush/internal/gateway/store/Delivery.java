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

/** One push for one address or group member: a row, which its reader owns and may change. */
public final class Delivery {
  private static final long WITHDRAWN = -1;

  public final DeliveryKey key;

  /** Canonical, as submitted. */
  public final String address;

  public final String spelling;

  /** Null for a group, and for a name that stood for nobody. */
  public final @Nullable Recipient recipient;

  public final Priority priority;

  /** The collapse key, qualified by initiator and resource. */
  public final @Nullable String collapse;

  public Phase phase = Phase.QUEUED;

  /** What {@link Phase} says; for a finished delivery, when it finished. */
  public long due;

  public State state = State.PENDING;
  public @Nullable Evidence evidence;

  /** Whether an attempt ended without our learning if the terminal got the push. */
  public boolean mayHaveArrived;

  public int attempts;

  /** The attempts that count towards giving up. */
  public int failures;

  /**
   * When it may be tried again. An attempt has no use for that, and keeps {@link #isWithdrawn}
   * here.
   */
  public long notBefore;

  public String detail = "";
  public List<Attempt> history = List.of();
  public @Nullable Reply reply;

  /**
   * In a cluster, the registered user to whom an attempt begins. It is written, and never read
   * back.
   */
  public @Nullable String sendingTo;

  public Delivery(
      DeliveryKey key,
      String address,
      String spelling,
      @Nullable Recipient recipient,
      Priority priority,
      @Nullable String collapse) {
    this.key = key;
    this.address = address;
    this.spelling = spelling;
    this.recipient = recipient;
    this.priority = priority;
    this.collapse = collapse;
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
    return phase.isWaiting() && !mayHaveArrived;
  }

  /** Whether its attempt is to be stopped. This is how another node tells the one that makes it. */
  public boolean isWithdrawn() {
    return notBefore == WITHDRAWN;
  }

  public void setWithdrawn(boolean withdrawn) {
    notBefore = withdrawn ? WITHDRAWN : Math.max(notBefore, 0);
  }

  public Delivery copy() {
    return spelled(spelling);
  }

  /** A copy with its address in another spelling. */
  public Delivery spelled(String otherwise) {
    Delivery copy = new Delivery(key, address, otherwise, recipient, priority, collapse);
    copy.phase = phase;
    copy.due = due;
    copy.state = state;
    copy.evidence = evidence;
    copy.mayHaveArrived = mayHaveArrived;
    copy.attempts = attempts;
    copy.failures = failures;
    copy.notBefore = notBefore;
    copy.detail = detail;
    copy.history = history;
    copy.reply = reply;
    return copy;
  }
}
