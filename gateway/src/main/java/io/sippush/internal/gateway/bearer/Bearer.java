package io.sippush.internal.gateway.bearer;

import io.sippush.featuretags.PushResource;
import io.sippush.internal.gateway.model.Options;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.model.RecipientView;
import io.sippush.internal.gateway.model.Via;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Carries pushes to terminals. Apart from {@link #restore}, no method may block. */
public interface Bearer {
  /** Makes one attempt. */
  Sending send(Parcel parcel);

  /**
   * Whether the user is known to be away, and news will come when that changes. It is asked only
   * while a push waits, so it also tells the bearer that the news is wanted.
   */
  boolean isAway(Recipient recipient);

  /** Why a user who is registered certainly cannot take this push now, if that is so. */
  default Optional<String> obstacle(Recipient recipient, PushResource resource, Options options) {
    return Optional.empty();
  }

  /**
   * Why small content could never be sent as it is meant to be. It is asked before a push is
   * accepted.
   */
  default Optional<String> objection(
      PushResource resource, String contentType, Options options, byte[] content) {
    return Optional.empty();
  }

  /** Whether an attempt now would begin at the SIP core. */
  default boolean needsCore(Recipient recipient, Options options) {
    return true;
  }

  /** About how much of the heap an attempt for this recipient holds, apart from its content. */
  default int bytesOfAttempt(Recipient recipient) {
    return 0;
  }

  /** About how much of the heap its knowledge of users holds. */
  default long bytesOfUsers() {
    return 0;
  }

  default CoreState core() {
    return CoreState.UNLIMITED;
  }

  /**
   * Completes when the core has read every request that was sent before, or is known not to say. A
   * terminal's answer cannot tell that in time, since it may take half a minute.
   */
  default CompletableFuture<?> awaitCore() {
    return CompletableFuture.completedFuture(true);
  }

  /** What a push may require. */
  default Set<Via> carries() {
    return Set.of(Via.SIP);
  }

  /** The URIs of the user whom this one reaches, as far as they are known. */
  List<Recipient> identities(Recipient recipient);

  /** What is known of the recipient, with nothing counted as waiting. */
  RecipientView describe(Recipient recipient);

  /** In a cluster, the part that keeps what is known of users in the store. */
  default Optional<SharedPresence> shared() {
    return Optional.empty();
  }

  /** Names who gets the news. Called once, before anything is restored or sent. */
  void listen(Consumer<News> listener);

  /**
   * Takes back what was saved before a restart. It may block, so that a million do not pile up.
   *
   * @return a future that completes when this and all before it are in effect
   */
  CompletableFuture<Void> restore(byte[] saved);

  /**
   * An attempt under way.
   *
   * @param report always completes
   * @param cancel asks for the attempt to be broken off; the report says whether it was
   * @param withdraw the same, but only if no content has left
   */
  record Sending(CompletableFuture<Report> report, Runnable cancel, Runnable withdraw) {
    /** An attempt that cannot be stopped without leaving doubt. */
    public Sending(CompletableFuture<Report> report, Runnable cancel) {
      this(report, cancel, () -> {});
    }

    public Sending mapped(UnaryOperator<Report> reading) {
      return new Sending(report.thenApply(reading), cancel, withdraw);
    }
  }

  /** What a bearer wants back after a restart, unless it has expired by then. */
  record Saved(byte[] bytes, Instant expires) {}

  /**
   * Something was learned about a user.
   *
   * @param key what {@code saved} is stored under; later news with the same key replaces this
   * @param users every URI of the user, temporary ones too, with no {@code gr} parameter
   * @param reachable whether pushes that wait are worth a try now
   * @param saved null if nothing is worth keeping
   */
  record News(String key, List<Recipient> users, boolean reachable, @Nullable Saved saved) {}
}
