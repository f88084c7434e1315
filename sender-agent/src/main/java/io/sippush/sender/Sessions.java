package io.sippush.sender;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.sippush.internal.sip.UserAgent;
import io.sippush.msrp.MsrpEndpoint;
import io.sippush.msrp.TransferResult;
import io.sippush.sender.internal.Origin;
import io.sippush.sender.internal.PresenceView;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * Session mode (SIP Push 8.2.2): sessions to one target until its files are through or given up.
 */
final class Sessions {
  private static final int MAX_SESSIONS_PER_ATTEMPT = 8;

  private final Origin origin;
  private final UserAgent agent;
  private final MsrpEndpoint msrp;

  /** How far a broken transfer got, so that the next try under the same push id resumes. */
  private final Cache<Transfer, Long> confirmed =
      Caffeine.newBuilder()
          .executor(Runnable::run)
          .maximumSize(10_000)
          .expireAfterWrite(Duration.ofMinutes(15))
          .build();

  private record Transfer(String pushId, String target) {}

  Sessions(Origin origin, UserAgent agent, MsrpEndpoint msrp) {
    this.origin = origin;
    this.agent = agent;
    this.msrp = msrp;
  }

  /** Gives one result for each parcel, over all the sessions in which it was offered. */
  CompletableFuture<List<PartialResult>> send(
      List<Parcel> parcels,
      Target target,
      Optional<PresenceView> presence,
      Cancellation cancellation) {
    Map<Parcel, PartialResult> results = new HashMap<>();
    return round(parcels, target, presence, cancellation, results, 1)
        .thenApply(
            done -> parcels.stream().map(parcel -> requireNonNull(results.get(parcel))).toList());
  }

  private CompletableFuture<Void> round(
      List<Parcel> parcels,
      Target target,
      Optional<PresenceView> presence,
      Cancellation cancellation,
      Map<Parcel, PartialResult> results,
      int round) {
    List<PushSession.Item> items =
        parcels.stream()
            .map(
                parcel ->
                    new PushSession.Item(
                        parcel,
                        requireNonNullElse(confirmed.getIfPresent(key(parcel, target)), 0L)))
            .toList();
    return new PushSession(origin, agent, presence, target, items, cancellation)
        .run(msrp)
        .thenCompose(
            endings -> {
              List<Parcel> again = new ArrayList<>();
              for (int i = 0; i < items.size(); i++) {
                Parcel parcel = items.get(i).parcel();
                results.merge(parcel, endings.get(i).result(), PartialResult::then);
                if (isWorthAnotherSession(items.get(i), endings.get(i), key(parcel, target))) {
                  again.add(parcel);
                }
              }
              boolean stop =
                  again.isEmpty()
                      || round == MAX_SESSIONS_PER_ATTEMPT
                      || cancellation.isRequested();
              return stop
                  ? CompletableFuture.completedFuture(null)
                  : round(again, target, presence, cancellation, results, round + 1);
            });
  }

  private boolean isWorthAnotherSession(
      PushSession.Item item, PushSession.Ending ending, Transfer transfer) {
    if (ending.transfer().isEmpty()) {
      return false;
    }
    TransferResult result = ending.transfer().get();
    if (result instanceof TransferResult.Broken broken && broken.confirmedBytes() > item.offset()) {
      confirmed.put(transfer, broken.confirmedBytes());
      return true;
    }
    if (!(result instanceof TransferResult.Broken)) {
      confirmed.invalidate(transfer);
    }
    // A receiver declines a file-range whose beginning it no longer holds.
    return result instanceof TransferResult.Declined && item.offset() > 0;
  }

  private static Transfer key(Parcel parcel, Target target) {
    return new Transfer(parcel.push().id(), target.uri());
  }
}
