package io.sippush.internal.gateway.engine;

import io.sippush.internal.gateway.bearer.Bearer;
import io.sippush.internal.gateway.bearer.Parcel;
import io.sippush.internal.gateway.bearer.Report;
import io.sippush.internal.gateway.model.Content;
import io.sippush.internal.gateway.model.Mode;
import io.sippush.internal.gateway.share.Window;
import io.sippush.internal.gateway.store.Delivery;
import io.sippush.internal.gateway.store.PushRow;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** An attempt under way on this node. It holds no content. */
final class Flight {
  /** What the engine and the store keep of an attempt. */
  private static final int OWN_BYTES = 600;

  /** What room in the window is estimated by, before the attempts are known. */
  static final int USUAL_BYTES = 4096;

  /** Content up to this size is not copied on its way out. */
  private static final int SMALL_CONTENT = 512;

  /** What a session keeps in buffers. Large content is read a piece at a time. */
  private static final int SESSION_BYTES = 256 * 1024;

  /** However large the heap, sessions stay below what the MSRP endpoint takes. */
  private static final int MOST_SESSIONS = 8192;

  /** Above this the sender prefers a session. */
  private static final int LARGEST_BY_MESSAGE = 64 * 1024;

  final PushRow push;

  /** As the attempt began. */
  final Delivery delivery;

  final Window.Place place;
  final boolean throughCore;

  /** What {@link Users#stamp} gave as it began. */
  final int presence;

  /** Its number with the {@link CorePace}; 0 until its turn has committed. */
  long number;

  boolean cancelled;

  /** Whether the bearer has been asked to stop it. */
  boolean withdrawn;

  /** Whether its lease ran out, and a node has settled it. */
  boolean seized;

  /** A receipt that overtook the report. */
  @Nullable Report receipt;

  /** For the dispatching thread alone. */
  Bearer.@Nullable Sending sending;

  /** When the turn began that last set its lease, in monotonic nanoseconds. */
  volatile long leasedAt;

  Flight(
      PushRow push,
      Delivery delivery,
      Window.Place place,
      boolean throughCore,
      int presence,
      long leasedAt) {
    this.push = push;
    this.delivery = delivery;
    this.place = place;
    this.throughCore = throughCore;
    this.presence = presence;
    this.leasedAt = leasedAt;
  }

  /** About what an attempt for this push holds of a window of so many bytes. */
  static long bytes(PushRow push, int inBearer, long window) {
    long content = push.linked() ? 0 : push.size();
    boolean session =
        push.method().isConfirmed()
            || push.options().mode() == Mode.SESSION
            || content > LARGEST_BY_MESSAGE;
    return push.options().characters()
        + (session
            ? Math.max(SESSION_BYTES, window / MOST_SESSIONS)
            : OWN_BYTES + inBearer + (content > SMALL_CONTENT ? 2 * content : content));
  }

  boolean wasLaunched() {
    return number > 0;
  }

  Parcel parcel(Content content) {
    return new Parcel(
        delivery.key().wireId(push),
        delivery.to(),
        delivery.to().requestUri(delivery.spelling()),
        push.resource(),
        push.contentType(),
        content,
        push.priority(),
        push.method(),
        push.options(),
        Instant.ofEpochMilli(push.expires()),
        delivery.failures());
  }

  void cancel() {
    if (sending != null) {
      sending.cancel().run();
    }
  }

  void withdraw() {
    if (sending != null) {
      sending.withdraw().run();
    }
  }
}
