package io.sippush.internal.gateway.notify;

import static java.util.Objects.requireNonNull;

import io.sippush.internal.gateway.engine.Backoff;
import io.sippush.internal.gateway.engine.Inbox;
import io.sippush.internal.gateway.engine.Statuses;
import io.sippush.internal.gateway.engine.Workers;
import io.sippush.internal.gateway.model.GatewayListener;
import io.sippush.internal.gateway.model.GatewaySettings;
import io.sippush.internal.gateway.model.Notify;
import io.sippush.internal.gateway.model.PushStatus;
import io.sippush.internal.gateway.store.DeliveryKey;
import io.sippush.internal.gateway.store.Notification;
import io.sippush.internal.gateway.store.PushRow;
import io.sippush.internal.gateway.store.Queries;
import io.sippush.internal.gateway.store.SharedStore;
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
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Posts the notifications that the store says are owed. An endpoint starts with one request at a
 * time and earns more by answering, so a dead one holds a single connection and delays nobody.
 */
public final class Notifier implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Notifier.class);

  private static final int MAX_PER_ENDPOINT = 32;
  private static final int ENDPOINTS_PER_ROUND = 256;
  private static final int MAX_REPLY_BYTES = 4096;

  private static final Duration POLL = Duration.ofMillis(100);

  /** The posts under way in all, and the time for one. */
  public record Limits(int inFlight, Duration timeout) {
    public static final Limits USUAL = new Limits(2048, Duration.ofSeconds(10));
  }

  private static final Duration SHARED_POLL = Duration.ofMillis(500);

  /** How much longer than a post may take other nodes leave it to the node that has claimed it. */
  private static final Duration LEASE_MARGIN = Duration.ofSeconds(5);

  /** An endpoint that has requests under way or is resting. */
  private static final class Endpoint {
    final Set<DeliveryKey> posting = new HashSet<>();
    int window = 1;
    int failures;
    long restUntil;
  }

  private record Owed(Notification notification, PushRow push, PushStatus status) {}

  private final Store store;
  private final Inbox inbox;
  private final GuardedHttpClient http;
  private final Map<String, ResultFormat> formats;
  private final GatewaySettings settings;
  private final Limits limits;
  private final Clock clock;
  private final Backoff backoff;
  private final GatewayListener listener;

  /** All state belongs to the thread; others leave it tasks. */
  private final Queue<Runnable> tasks = new ConcurrentLinkedQueue<>();

  private final Map<String, Endpoint> endpoints = new HashMap<>();
  private final Map<DeliveryKey, CompletableFuture<?>> posts = new HashMap<>();
  private final Thread thread;
  private String cursor = "";
  private int inFlight;
  private volatile boolean closed;

  public Notifier(
      Store store,
      Inbox inbox,
      GuardedHttpClient http,
      Map<String, ResultFormat> formats,
      GatewaySettings settings,
      Limits limits,
      Clock clock,
      long seed,
      GatewayListener listener) {
    this.store = store;
    this.inbox = inbox;
    this.http = http;
    this.formats = formats;
    this.settings = settings;
    this.limits = limits;
    this.clock = clock;
    this.listener = listener;
    backoff = new Backoff(settings, seed);
    thread = Workers.start("notify", this::run);
  }

  /** Says that there is something new to post. */
  public void wake() {
    LockSupport.unpark(thread);
  }

  private void run() {
    while (!closed) {
      try {
        runTasks();
        claimed(store.read(this::nextRound)).forEach(this::post);
      } catch (RuntimeException e) {
        LOG.debug("This round of notifications failed; the next takes them up", e);
      }
      if (tasks.isEmpty()) {
        LockSupport.parkNanos((store instanceof SharedStore ? SHARED_POLL : POLL).toNanos());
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

  private void later(Runnable task) {
    tasks.add(task);
    wake();
  }

  private List<Owed> nextRound(Queries queries) {
    long now = clock.millis();
    List<Owed> round = new ArrayList<>();
    List<String> names = queries.endpoints(cursor, ENDPOINTS_PER_ROUND);
    cursor = names.size() < ENDPOINTS_PER_ROUND ? "" : names.get(names.size() - 1);
    for (String name : names) {
      Endpoint endpoint = endpoints.getOrDefault(name, new Endpoint());
      int room =
          Math.min(
              endpoint.window - endpoint.posting.size(),
              limits.inFlight() - inFlight - round.size());
      if (room > 0 && endpoint.restUntil <= now) {
        queries.dueNotifications(name, now, endpoint.window).stream()
            .filter(notification -> !endpoint.posting.contains(notification.key()))
            .limit(room)
            .forEach(notification -> round.add(read(queries, notification)));
      }
    }
    Set<String> wanted =
        round.stream().map(owed -> owed.notification().endpoint()).collect(Collectors.toSet());
    endpoints
        .entrySet()
        .removeIf(
            e ->
                e.getValue().posting.isEmpty()
                    && e.getValue().restUntil <= now
                    && !wanted.contains(e.getKey()));
    return round;
  }

  private List<Owed> claimed(List<Owed> round) {
    if (!(store instanceof SharedStore shared)) {
      return round;
    }
    Set<DeliveryKey> ours =
        shared
            .claim(
                round.stream().map(Owed::notification).toList(),
                limits.timeout().plus(LEASE_MARGIN))
            .stream()
            .map(Notification::key)
            .collect(Collectors.toSet());
    return round.stream().filter(owed -> ours.contains(owed.notification().key())).toList();
  }

  private static Owed read(Queries queries, Notification notification) {
    PushRow push = Statuses.push(queries, notification.key().push()).orElseThrow();
    return new Owed(
        notification,
        push,
        Statuses.of(
            queries, push, List.of(queries.delivery(notification.key()).orElseThrow()), true));
  }

  private void post(Owed owed) {
    Endpoint endpoint =
        endpoints.computeIfAbsent(owed.notification().endpoint(), name -> new Endpoint());
    endpoint.posting.add(owed.notification().key());
    inFlight++;
    Notify target = requireNonNull(owed.push().options().notifyTo());
    try {
      ResultFormat format =
          requireNonNull(formats.get(target.format()), "this server has no such format");
      ResultFormat.Message message = format.format(owed.status(), owed.status().addresses().get(0));
      var post =
          http.post(
              target.url(), message.headers(), message.body(), MAX_REPLY_BYTES, limits.timeout());
      posts.put(owed.notification().key(), post);
      post.whenComplete(
          (reply, failure) ->
              later(
                  () -> {
                    posts.remove(owed.notification().key());
                    settle(
                        owed,
                        endpoint,
                        failure != null
                            ? failure
                            : reply.isSuccess()
                                ? null
                                : new IOException("status " + reply.status()));
                  }));
    } catch (RuntimeException e) {
      settle(owed, endpoint, e);
    }
  }

  private void settle(Owed owed, Endpoint endpoint, @Nullable Throwable failure) {
    Notification old = owed.notification();
    long now = clock.millis();
    Kind kind = failure instanceof OutboundHttpException e ? e.kind() : null;
    if (kind == Kind.UNREACHABLE) {
      endpoint.window = 1;
      endpoint.restUntil = now + backoff.after(Math.min(++endpoint.failures, 4));
    } else {
      endpoint.window = Math.min(endpoint.window + 1, MAX_PER_ENDPOINT);
      endpoint.failures = 0;
    }
    Instant last =
        owed.status()
            .addresses()
            .get(0)
            .eventTime()
            .orElseThrow()
            .plus(settings.notificationLifetime());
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
    inbox.write(
        again
            ? tx -> tx.postponeNotifications(List.of(next))
            : tx -> tx.deleteNotifications(List.of(old.key())),
        () -> {
          later(
              () -> {
                endpoint.posting.remove(old.key());
                inFlight--;
              });
          listener.notified(owed.status().initiator(), failure == null);
        });
  }

  /** Breaks off the posts under way. They stay owed, and are made after the next start. */
  @Override
  public void close() {
    closed = true;
    wake();
    Workers.join(thread);
  }
}
