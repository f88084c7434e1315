package io.sippush.internal.gateway.notify;

import static java.util.Objects.requireNonNull;

import io.sippush.internal.gateway.engine.Inbox;
import io.sippush.internal.gateway.engine.Statuses;
import io.sippush.internal.gateway.engine.Workers;
import io.sippush.internal.gateway.life.Backoff;
import io.sippush.internal.gateway.model.GatewayListener;
import io.sippush.internal.gateway.model.GatewaySettings;
import io.sippush.internal.gateway.model.Notify;
import io.sippush.internal.gateway.model.PushStatus;
import io.sippush.internal.gateway.share.Weights;
import io.sippush.internal.gateway.share.Window;
import io.sippush.internal.gateway.store.Delivery;
import io.sippush.internal.gateway.store.DeliveryKey;
import io.sippush.internal.gateway.store.Notification;
import io.sippush.internal.gateway.store.Phase;
import io.sippush.internal.gateway.store.PushRow;
import io.sippush.internal.gateway.store.Queries;
import io.sippush.internal.gateway.store.Store;
import io.sippush.internal.http.GuardedHttpClient;
import io.sippush.internal.http.OutboundHttpException;
import io.sippush.internal.http.OutboundHttpException.Kind;
import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Posts the notifications that the store says are owed, in the order that {@link Endpoints} gives.
 */
public final class Notifier implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Notifier.class);

  private static final int MAX_REPLY_BYTES = 4096;
  private static final Duration SEARCH_INTERVAL = Duration.ofMillis(100);

  /** What a post costs the heap, apart from a terminal's reply. */
  private static final int POST_BYTES = 4096;

  /** How much longer than a post may take other nodes leave it to the node that has claimed it. */
  private static final Duration LEASE_MARGIN = Duration.ofSeconds(5);

  /** The posts under way in all, and the time for one. */
  public record Limits(int inFlight, Duration timeout) {
    public static final Limits USUAL = new Limits(2048, Duration.ofSeconds(10));
  }

  /** What a notifier is made of. */
  public record Parts(
      Store store,
      Inbox inbox,
      GuardedHttpClient http,
      Map<String, ResultFormat> formats,
      GatewaySettings settings,
      Limits limits,
      Weights weights,
      Clock clock,
      long seed,
      GatewayListener listener) {}

  private record Owed(
      Notification notification, Notify target, PushStatus status, Window.Place place) {}

  private final Parts parts;
  private final Backoff backoff;

  /** All state belongs to the thread; others leave it tasks. */
  private final Queue<Runnable> tasks = new ConcurrentLinkedQueue<>();

  private final Endpoints endpoints;
  private final Map<DeliveryKey, CompletableFuture<?>> posts = new HashMap<>();
  private final Thread thread;
  private long nextSearch = System.nanoTime();
  private volatile boolean closed;

  public Notifier(Parts parts) {
    this.parts = parts;
    backoff = new Backoff(parts.settings(), parts.seed());
    endpoints =
        new Endpoints(
            parts.weights(),
            new Window.Size(parts.limits().inFlight(), Runtime.getRuntime().maxMemory() / 8),
            backoff);
    thread = Workers.start("notify", this::run);
  }

  /** Says that these endpoints are owed something new. */
  public void wake(Set<String> owed) {
    later(() -> owed.forEach(endpoints::consider));
  }

  private void later(Runnable task) {
    tasks.add(task);
    LockSupport.unpark(thread);
  }

  private void run() {
    while (!closed) {
      runTasks();
      if (!round() || (tasks.isEmpty() && !endpoints.hasCandidates())) {
        LockSupport.parkNanos(SEARCH_INTERVAL.toNanos());
      }
    }
    runTasks();
    posts.values().forEach(post -> post.cancel(false));
  }

  private void runTasks() {
    for (Runnable task; (task = tasks.poll()) != null; ) {
      task.run();
    }
  }

  /** False if the store failed. */
  private boolean round() {
    List<Owed> round = new ArrayList<>();
    Set<DeliveryKey> ours = new HashSet<>();
    try {
      parts.store().read(queries -> gather(queries, round));
      parts
          .store()
          .claim(
              round.stream().map(Owed::notification).toList(),
              parts.limits().timeout().plus(LEASE_MARGIN))
          .forEach(claimed -> ours.add(claimed.key()));
      return true;
    } catch (RuntimeException e) {
      LOG.debug("This round of notifications failed; the next takes them up", e);
      return false;
    } finally {
      for (Owed owed : round) {
        if (ours.contains(owed.notification().key())) {
          post(owed);
        } else {
          endpoints.end(owed.notification(), owed.place());
        }
      }
    }
  }

  private List<Owed> gather(Queries queries, List<Owed> round) {
    long now = parts.clock().millis();
    if (System.nanoTime() - nextSearch >= 0) {
      nextSearch = System.nanoTime() + SEARCH_INTERVAL.toNanos();
      endpoints.search(queries, now);
    }
    endpoints.eachDue(
        queries,
        now,
        notification ->
            read(queries, notification).ifPresentOrElse(round::add, () -> drop(notification)));
    return round;
  }

  private Optional<Owed> read(Queries queries, Notification notification) {
    PushRow push = Statuses.push(queries, notification.key().push()).orElse(null);
    Delivery delivery = queries.delivery(notification.key()).orElse(null);
    if (push == null
        || push.options().notifyTo() == null
        || delivery == null
        || delivery.phase() != Phase.FINISHED) {
      return Optional.empty();
    }
    PushStatus status = Statuses.of(queries, push, List.of(delivery), true);
    long bytes = POST_BYTES + (delivery.reply() == null ? 0 : 3L * delivery.reply().bytes().length);
    return Optional.of(
        new Owed(
            notification, push.options().notifyTo(), status, endpoints.begin(notification, bytes)));
  }

  private void drop(Notification damaged) {
    LOG.error(
        "The notification {} for {} is dropped, since the rows of its push are damaged.",
        damaged.key(),
        damaged.endpoint());
    Window.Place place = endpoints.begin(damaged, 1);
    parts
        .inbox()
        .write(
            tx -> tx.deleteNotifications(List.of(damaged.key())),
            () -> later(() -> endpoints.end(damaged, place)));
  }

  private void post(Owed owed) {
    DeliveryKey key = owed.notification().key();
    try {
      ResultFormat format =
          requireNonNull(
              parts.formats().get(owed.target().format()), "this server has no such format");
      ResultFormat.Message message = format.format(owed.status(), owed.status().addresses().get(0));
      var post =
          parts
              .http()
              .post(
                  owed.target().url(),
                  message.headers(),
                  message.body(),
                  MAX_REPLY_BYTES,
                  parts.limits().timeout());
      posts.put(key, post);
      post.whenComplete(
          (reply, failure) ->
              later(
                  () -> {
                    posts.remove(key);
                    settle(
                        owed,
                        failure != null
                            ? failure
                            : reply.isSuccess()
                                ? null
                                : new IOException("status " + reply.status()));
                  }));
    } catch (RuntimeException e) {
      settle(owed, e);
    }
  }

  private void settle(Owed owed, @Nullable Throwable failure) {
    Notification old = owed.notification();
    long now = parts.clock().millis();
    Kind kind = failure instanceof OutboundHttpException e ? e.kind() : null;
    endpoints.heard(old, kind != Kind.UNREACHABLE, now);

    Instant last =
        owed.status()
            .addresses()
            .get(0)
            .eventTime()
            .orElseThrow()
            .plus(parts.settings().notificationLifetime());
    boolean again = failure != null && kind != Kind.REFUSED && now < last.toEpochMilli();
    if (failure != null && !again) {
      LOG.warn(
          "The result of push {} never reached {} ({}). The initiator can still ask for its status.",
          owed.status().id(),
          old.endpoint(),
          failure.getMessage());
    }
    Notification next =
        new Notification(
            old.key(), old.endpoint(), now + backoff.after(old.attempts() + 1), old.attempts() + 1);
    parts
        .inbox()
        .write(
            again
                ? tx -> tx.postponeNotifications(List.of(next))
                : tx -> tx.deleteNotifications(List.of(old.key())),
            () -> {
              later(
                  () -> {
                    endpoints.end(old, owed.place());
                    endpoints.consider(old.endpoint());
                  });
              parts.listener().notified(owed.status().initiator(), failure == null);
            });
  }

  /** Breaks off the posts under way. They stay owed, and are made after the next start. */
  @Override
  public void close() {
    closed = true;
    LockSupport.unpark(thread);
    Workers.join(thread);
  }
}
