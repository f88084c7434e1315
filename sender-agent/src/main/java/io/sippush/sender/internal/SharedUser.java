package io.sippush.sender.internal;

import io.sippush.gruu.Identity;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;

/**
 * What the senders of a cluster know of one user. Immutable. Times are epoch seconds, and every
 * release must read this form:
 *
 * <pre>
 * version (1 byte: 1) | subscribed (1) | heard at (8) | awaited until (8) | {@link SavedPresence}
 * </pre>
 */
public final class SharedUser {
  private static final int VERSION = 1;
  private static final int HEAD_BYTES = 18;

  private final Identity identity;
  final Registration registration;
  final boolean subscribed;
  private final long heardAt;
  private final long awaitedUntil;

  private SharedUser(
      Identity identity,
      Registration registration,
      boolean subscribed,
      long heardAt,
      long awaitedUntil) {
    this.identity = identity;
    this.registration = registration;
    this.subscribed = subscribed;
    this.heardAt = heardAt;
    this.awaitedUntil = awaitedUntil;
  }

  public static SharedUser unknown(Identity identity) {
    return new SharedUser(identity, Registration.NONE, false, 0, 0);
  }

  /** What a sender that stood alone has saved. */
  public static SharedUser of(SavedPresence saved, long now) {
    return new SharedUser(saved.user(), saved.registration(), false, now, 0);
  }

  /**
   * Reads {@link #write}'s bytes, or throws an IllegalArgumentException that says why it cannot.
   */
  public static SharedUser read(byte[] bytes) {
    if (bytes.length < HEAD_BYTES || bytes[0] != VERSION) {
      throw new IllegalArgumentException("this registration is damaged, or from a later release");
    }
    SavedPresence saved = SavedPresence.read(Arrays.copyOfRange(bytes, HEAD_BYTES, bytes.length));
    ByteBuffer head = ByteBuffer.wrap(bytes, 1, HEAD_BYTES - 1);
    return new SharedUser(
        saved.user(), saved.registration(), head.get() != 0, head.getLong(), head.getLong());
  }

  public byte[] write() {
    byte[] saved = new SavedPresence(identity, registration).write();
    return ByteBuffer.allocate(HEAD_BYTES + saved.length)
        .put((byte) VERSION)
        .put((byte) (subscribed ? 1 : 0))
        .putLong(heardAt)
        .putLong(awaitedUntil)
        .put(saved)
        .array();
  }

  public Identity identity() {
    return identity;
  }

  public List<Identity> aliases() {
    return registration.aliases();
  }

  /** Whether anything speaks of a current registration. */
  public boolean isVouchedFor() {
    return registration.isVouchedFor();
  }

  /** Until when the user should have a subscription. */
  public long neededUntil() {
    return Math.max(registration.lastExpiry(), awaitedUntil);
  }

  /** Until when the entry is worth keeping. */
  public long keptUntil() {
    return Math.max(
        neededUntil(), Math.max(heardAt, registration.lastExpiry()) + Directory.REMEMBERED_FOR);
  }

  /**
   * The state at a later time. No node attends to an entry when it expires, so each reader does.
   */
  public SharedUser at(long now) {
    Registration current = registration.expired(now);
    long heard = current.isVouchedFor() ? heardAt : Math.max(heardAt, registration.lastExpiry());
    boolean stale =
        !current.isVouchedFor() && !subscribed && now >= heard + Directory.REMEMBERED_FOR;
    return new SharedUser(
        identity,
        stale ? current.with(Registration.Standing.UNKNOWN) : current,
        subscribed,
        heard,
        awaitedUntil);
  }

  public boolean wasHeardOfAfter(long time) {
    return heardAt > time;
  }

  /** For when news may have been lost: an absent user may be back. */
  public SharedUser unsure() {
    return isVouchedFor() ? this : with(registration.with(Registration.Standing.UNKNOWN), heardAt);
  }

  public SharedUser subscribed(boolean active) {
    return new SharedUser(identity, registration, active, heardAt, awaitedUntil);
  }

  /** Takes in the entry that an alias had before we knew it for one. */
  public SharedUser absorbing(SharedUser alias) {
    Registration merged = registration;
    for (Negotiation negotiation : alias.registration.negotiations()) {
      merged = merged.adopting(negotiation);
    }
    return with(merged, heardAt).awaited(alias.awaitedUntil);
  }

  public SharedUser without(Identity alias) {
    return with(
        registration.withAliases(aliases().stream().filter(other -> !other.equals(alias)).toList()),
        heardAt);
  }

  /**
   * Whether the subscription should be begun or refreshed now, because of news that came another
   * way.
   */
  public boolean castsDoubtOn(SharedUser before) {
    Registration earlier = before.registration;
    boolean arrived =
        registration.standing() == Registration.Standing.REGISTERED
            && earlier.standing() != Registration.Standing.REGISTERED;
    boolean endedInPart =
        earlier.until() > 0 && registration.until() == 0 && !registration.contacts().isEmpty();
    return (arrived && !subscribed) || endedInPart;
  }

  SharedUser with(Registration changed, long now) {
    List<Identity> aliases =
        changed.aliases().stream().filter(alias -> !alias.equals(identity)).distinct().toList();
    return new SharedUser(
        identity, changed.withAliases(aliases), subscribed, Math.max(heardAt, now), awaitedUntil);
  }

  SharedUser awaited(long until) {
    return new SharedUser(
        identity, registration, subscribed, heardAt, Math.max(awaitedUntil, until));
  }

  boolean isAwaitedAt(long time) {
    return awaitedUntil > time;
  }
}
