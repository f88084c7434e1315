package io.sippush.internal.gateway;

import io.sippush.internal.gateway.bearer.Bearer;
import io.sippush.internal.gateway.bearer.SharedPresence;
import io.sippush.internal.gateway.engine.Statuses;
import io.sippush.internal.gateway.model.Address;
import io.sippush.internal.gateway.model.Answer;
import io.sippush.internal.gateway.model.Node;
import io.sippush.internal.gateway.model.Priority;
import io.sippush.internal.gateway.model.PushRef;
import io.sippush.internal.gateway.model.PushStatus;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.model.RecipientView;
import io.sippush.internal.gateway.store.Lane;
import io.sippush.internal.gateway.store.Phase;
import io.sippush.internal.gateway.store.SharedStore;
import io.sippush.internal.gateway.store.Store;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What the operator sees of every initiator's pushes, with nothing hidden. Each method blocks for a
 * read.
 */
public final class Overview {
  private static final int MAX_LISTED = 1000;

  private final Store store;
  private final Clock clock;
  private final Supplier<Bearer> bearer;

  Overview(Store store, Clock clock, Supplier<Bearer> bearer) {
    this.store = store;
    this.clock = clock;
    this.bearer = bearer;
  }

  public Answer<PushStatus> inspect(String id) {
    return Answers.of(
        () -> store.read(queries -> Statuses.query(queries, null, new PushRef.Id(id), List.of())));
  }

  public Answer<RecipientView> inspect(Address address) {
    return Answers.of(() -> view(address, null));
  }

  /**
   * Tells an initiator only of its own pushes under this address. Any other would show it that two
   * addresses lead to one user.
   */
  RecipientView view(Address address, @Nullable String initiator) {
    Recipient recipient = store.read(queries -> Directory.recipientOf(queries, address));
    int waiting =
        store.read(
            queries ->
                initiator == null
                    ? queries
                        .lanes(List.of(recipient))
                        .getOrDefault(recipient, Lane.idle(recipient))
                        .waiting()
                    : queries.countWaiting(recipient, initiator, address.canonical()));
    Optional<SharedPresence> shared = bearer.get().shared();
    RecipientView view =
        shared.isPresent() && store instanceof SharedStore cluster
            ? shared.get().describe(cluster, recipient)
            : bearer.get().describe(recipient);
    return new RecipientView(
        view.presence(), view.identities(), view.terminals(), view.sources(), waiting);
  }

  /** The next pushes in a recipient's queue, then those set aside. At most 1000. */
  public Answer<List<PushStatus>> waitingFor(Recipient recipient, int limit) {
    int most = Math.max(0, Math.min(limit, MAX_LISTED));
    return Answers.of(
        () ->
            store.read(
                queries ->
                    Stream.of(Phase.QUEUED, Phase.PARKED, Phase.SCHEDULED)
                        .flatMap(phase -> queries.waiting(recipient, phase, null, most).stream())
                        .limit(most)
                        .map(
                            delivery ->
                                Statuses.of(
                                    queries,
                                    Statuses.push(queries, delivery.key().push()).orElseThrow(),
                                    List.of(delivery),
                                    false))
                        .toList()));
  }

  /** How long the recipient who has waited longest for a turn has done so. */
  public Duration queueAge() {
    long now = clock.millis();
    long oldest =
        store.read(
            queries ->
                Stream.of(Priority.values())
                    .flatMap(
                        priority -> queries.dueLanes(Lane.Stage.READY, priority, now, 1).stream())
                    .mapToLong(Lane::due)
                    .min()
                    .orElse(now));
    return Duration.ofMillis(now - oldest);
  }

  /** The nodes of the cluster; none, if this server stands alone. */
  public List<Node> nodes() {
    return store instanceof SharedStore cluster ? cluster.nodes() : List.of();
  }
}
