package io.sippush.internal.gateway.life;

import io.sippush.internal.gateway.bearer.Report;
import io.sippush.internal.gateway.store.Fanout;
import org.jspecify.annotations.Nullable;

/** What can happen to a delivery. */
public sealed interface DeliveryEvent {
  /** It has been admitted, and may be sent from this time on. */
  record Admitted(long notBefore) implements DeliveryEvent {}

  /**
   * Its time has come, or news of its user has.
   *
   * @param obstacle why the user, who is registered, still cannot take it
   */
  record Due(@Nullable String obstacle) implements DeliveryEvent {}

  /** An attempt begins. The fields are those of {@link Delivery}. */
  record Started(int claim, @Nullable String sendingTo) implements DeliveryEvent {}

  /**
   * The attempt has ended.
   *
   * @param userSeen whether there was news of the user meanwhile, which makes an "unavailable"
   *     stale
   * @param coreAway whether a silence is the core's, and so no failure of this delivery
   */
  record Reported(Report report, boolean userSeen, boolean coreAway) implements DeliveryEvent {
    /** Whether the user's other pushes need not be tried either. */
    public boolean foundUserAbsent() {
      return report.verdict() instanceof Report.Unavailable away && !away.registered() && !userSeen;
    }
  }

  /** It is cancelled, replaced or collapsed. An attempt under way is asked to stop. */
  record Cancelled(String detail) implements DeliveryEvent {}

  /** A rule, a limit or damage to its record forbids sending it. */
  record Barred(String detail) implements DeliveryEvent {}

  /** A terminal has fetched its hosted content, before its answer or after. */
  record Fetched() implements DeliveryEvent {}

  /** The network has said what became of a push that it took over. */
  record Receipt(Report report) implements DeliveryEvent {}

  /** The last member of its group has a final state. */
  record MembersFinished(Fanout tally) implements DeliveryEvent {}
}
