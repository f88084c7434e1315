package io.sippush.sender.internal.presence;

import io.sippush.gruu.Identity;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.NoSuchElementException;
import org.jspecify.annotations.Nullable;

/**
 * A user's presence as bytes. Embedders and both stores keep them, so every release must read this
 * format. The supplement is optional, and a reader that does not know it stops before it; so the
 * nodes of a cluster can be upgraded one by one.
 *
 * <pre>
 * shared       = version(1) byte(subscribed) int64(heard at) int64(awaited until) saved
 * saved        = version(1) text(user) registration [supplement]
 * registration = number(flags) number(until) list(text(alias)) maybe(scscf) list(contact) list(negotiation)
 * flags        = standing (0 unknown, 1 registered, 2 gone, 3 unreachable) + 4 third party + 8 listed
 * contact      = maybe(instance) maybe(gruu) text(uri) text(id) maybe(resources, joined by ",")
 *                number(takes sessions) number(expires)
 * negotiation  = contact number(takes deflate) maybe(user agent) maybe(profile URL) number(at)
 *                number(1 if listed) number(misses)
 * supplement   = number(heard at) number(revision) number(more flags) list(text(barred)) number(basis)
 *                time(aliases confirmed until) time(shared until) time(listed at) recent
 *                time(awaited until) more* list(missed) list(report) [sms*]
 * recent       = time(arrived at) time(unnamed at) number(unnamed) time(described at)
 *                number(grants) time(granted until)
 * more flags   = 1 presumed + 2 subscribed
 * more         = for each contact: maybe(second GRUU) time(resources stated at) number(Call-ID hash)
 *                number(CSeq)
 * sms          = for each contact: number(SMS over IP: 0 unstated, 1 taken, 2 not taken)
 * missed       = text(target) maybe(resource) time(at)
 * report       = number(kind) time(at) number
 * time         = number(0 for none, 1 for ever, else 2 + the zigzag-coded distance from "heard at")
 * </pre>
 *
 * <p>{@link CompactWriter} has the rest. The likely values are the instance and resources of the
 * contact before, user ";gr=" instance for a GRUU, the GRUU for a URI, and the URI for an id, and
 * the user for a barred identity.
 */
public final class SavedPresence {
  static final int VERSION = 1;
  static final String DAMAGED = "this saved presence is damaged";

  private static final int SHARED_HEAD_BYTES = 18;

  private SavedPresence() {}

  public static byte[] write(UserPresence user) {
    CompactWriter out = new CompactWriter();
    out.number(VERSION);
    out.text(user.identity().requestUri());
    return new PresenceWriter(out, user).write(null);
  }

  /** Reads saved bytes, or throws an IllegalArgumentException that says why it cannot. */
  public static UserPresence read(byte[] bytes) {
    if (bytes.length > 0 && bytes[0] > VERSION) {
      throw new IllegalArgumentException(
          "this presence was saved by a later release, in format " + bytes[0]);
    }
    if (bytes.length == 0 || bytes[0] != VERSION) {
      throw new IllegalArgumentException(DAMAGED);
    }
    try {
      CompactReader in = new CompactReader(ByteBuffer.wrap(bytes, 1, bytes.length - 1));
      return new PresenceReader(in, Identity.of(in.text())).read(null);
    } catch (BufferUnderflowException | IndexOutOfBoundsException | NoSuchElementException e) {
      throw new IllegalArgumentException(DAMAGED, e);
    }
  }

  /** The form for a cluster's database. */
  public static byte[] writeShared(UserPresence user) {
    byte[] saved = write(user);
    return ByteBuffer.allocate(SHARED_HEAD_BYTES + saved.length)
        .put((byte) VERSION)
        .put((byte) (user.isSubscribed() ? 1 : 0))
        .putLong(user.log.heardAt())
        .putLong(user.watching.awaitedUntil())
        .put(saved)
        .array();
  }

  /** Reads a cluster's row, or throws an IllegalArgumentException that says why it cannot. */
  public static UserPresence readShared(byte[] bytes) {
    if (bytes.length < SHARED_HEAD_BYTES || bytes[0] != VERSION) {
      throw new IllegalArgumentException("this registration is damaged, or from a later release");
    }
    UserPresence user = read(Arrays.copyOfRange(bytes, SHARED_HEAD_BYTES, bytes.length));
    ByteBuffer head = ByteBuffer.wrap(bytes, 1, SHARED_HEAD_BYTES - 1);
    boolean subscribed = head.get() != 0;
    return user.with(user.log.heard(head.getLong())).with(new Watching(subscribed, head.getLong()));
  }

  /** The form for memory, which leaves the identity and the S-CSCF to the caller. */
  public static byte[] pack(UserPresence user) {
    return new PresenceWriter(new CompactWriter(), user).write(user.registration.scscf());
  }

  public static UserPresence unpack(Identity user, @Nullable String scscf, byte[] packed) {
    return new PresenceReader(new CompactReader(ByteBuffer.wrap(packed)), user).read(scscf);
  }

  static String likelyGruu(Identity user, @Nullable Object instance) {
    return user + ";gr=" + instance;
  }
}
