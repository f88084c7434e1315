package io.sippush.internal.gateway.engine;

import io.sippush.internal.gateway.bearer.Parcel;
import io.sippush.internal.gateway.bearer.Report;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.store.Delivery;
import io.sippush.internal.gateway.store.Lane;
import io.sippush.internal.gateway.store.Phase;
import io.sippush.internal.gateway.store.PushRow;
import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** An attempt under way. A recipient has at most one. */
final class Flight {
  final PushRow push;

  /** As committed; a turn changes a copy. */
  final Delivery delivery;

  final Recipient user;

  /** As committed, which spares the settlement a read. */
  Lane lane;

  /** Whether the user showed up meanwhile, in which case an "unavailable" is stale. */
  boolean userSeen;

  boolean fetched;
  boolean cancelled;

  /** Whether its push has been cancelled, which takes effect if it ends with a clear no. */
  boolean withdrawn;

  /** Whether its lease ran out, and a node has settled it. */
  boolean seized;

  /** A receipt that overtook the report. */
  Report.@Nullable Leg receipt;

  /** For the dispatching thread alone. */
  Runnable cancel = () -> {};

  Runnable withdraw = () -> {};

  /** When the turn began that last set its lease, by {@link System#nanoTime}. */
  volatile long leasedAt;

  Flight(PushRow push, Delivery delivery, Lane lane, long leasedAt) {
    this.leasedAt = leasedAt;
    this.push = push;
    this.delivery = delivery;
    this.lane = lane;
    user = delivery.to().user();
  }

  boolean isOlderThan(Duration lease) {
    return System.nanoTime() - leasedAt >= lease.toNanos();
  }

  /** Whether the row is still that of this attempt. Whoever seizes an attempt counts it. */
  boolean holds(Delivery stored) {
    return stored.phase == Phase.SENDING
        && stored.attempts == delivery.attempts
        && stored.due == delivery.due;
  }

  Parcel parcel() {
    return new Parcel(
        delivery.key.wireId(push),
        delivery.to(),
        delivery.to().requestUri(delivery.spelling),
        push.resource(),
        push.contentType(),
        push.content(),
        push.priority(),
        push.method(),
        push.options(),
        Instant.ofEpochMilli(push.expires()));
  }
}
