package io.sippush.internal.gateway.engine;

import io.sippush.internal.gateway.bearer.Parcel;
import io.sippush.internal.gateway.bearer.Report;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.store.Delivery;
import io.sippush.internal.gateway.store.Lane;
import io.sippush.internal.gateway.store.PushRow;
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

  /** A receipt that overtook the report. */
  Report.@Nullable Leg receipt;

  /** For the dispatching thread alone. */
  Runnable cancel = () -> {};

  Flight(PushRow push, Delivery delivery, Lane lane) {
    this.push = push;
    this.delivery = delivery;
    this.lane = lane;
    user = delivery.to().user();
  }

  Parcel parcel() {
    return new Parcel(
        delivery.key.wireId(push),
        delivery.to(),
        push.resource(),
        push.contentType(),
        push.content(),
        push.priority(),
        push.method(),
        push.options(),
        Instant.ofEpochMilli(push.expires()));
  }
}
