package io.sippush.receiver;

import static java.util.Objects.requireNonNull;

import io.sippush.featuretags.PushResource;
import io.sippush.featuretags.internal.HeaderText;
import io.sippush.gruu.Identity;
import io.sippush.internal.sip.IncomingRequest;
import io.sippush.internal.sip.SipLoop;
import io.sippush.internal.sip.Threads;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.SipResponse;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Hands pushes to applications: in order, once each, and a bounded number waiting. Used on the SIP
 * thread.
 */
final class Inbox {
  private static final Logger LOG = LoggerFactory.getLogger(PushReceiver.class);
  private static final long MAX_WAITING_BYTES = 32L << 20;

  private final Map<PushResource, Application> applications;
  private final Predicate<Identity> trusted;
  private final SipLoop loop;
  private final HandlerThreads workers;
  private final Repeats repeats = new Repeats();
  private final int maxWaiting;
  private final Map<Object, CompletableFuture<Arrival>> waiting = new ConcurrentHashMap<>();
  private final AtomicLong waitingBytes = new AtomicLong();
  private final CompletableFuture<Boolean> drained = new CompletableFuture<>();
  private volatile boolean draining;

  Inbox(
      Map<PushResource, Application> applications,
      Predicate<Identity> trusted,
      SipLoop loop,
      HandlerThreads workers,
      int maxWaiting) {
    this.maxWaiting = maxWaiting;
    this.applications = new LinkedHashMap<>(applications);
    this.trusted = trusted;
    this.loop = loop;
    this.workers = workers;
  }

  void add(PushResource resource, Application application) {
    applications.put(resource, application);
  }

  void remove(PushResource resource) {
    applications.remove(resource);
  }

  List<PushResource> resources() {
    return List.copyOf(applications.keySet());
  }

  List<String> acceptTypes() {
    return applications.values().stream()
        .flatMap(application -> application.acceptTypes.stream())
        .distinct()
        .toList();
  }

  /** The addressee of a request; or none, and the request has been refused. */
  Optional<Addressee> admit(IncomingRequest incoming) {
    SipRequest request = incoming.request();
    Optional<PushResource> resource =
        request.preferences().pushResources().stream()
            .filter(applications::containsKey)
            .findFirst();
    Optional<Identity> sender = request.assertedIdentities().stream().filter(trusted).findFirst();
    if (resource.isEmpty() || sender.isEmpty()) {
      String cause = resource.isEmpty() ? "No such push resource" : "The sender is not trusted";
      incoming.respond(
          request
              .response(403)
              .with("Warning", "399 " + incoming.listener().sentBy() + " \"" + cause + '"'));
      return Optional.empty();
    }
    if (draining || waiting.size() >= maxWaiting || waitingBytes.get() >= MAX_WAITING_BYTES) {
      incoming.respond(draining ? request.response(480) : busy(request));
      return Optional.empty();
    }
    return Optional.of(
        new Addressee(
            sender.get(), resource.get(), requireNonNull(applications.get(resource.get()))));
  }

  /** 500 is Appendix C's answer for a shortage; a 503 would be read as the core's own. */
  static SipResponse busy(SipRequest request) {
    return request.response(500, "Too Many Pushes").with("Retry-After", "5");
  }

  boolean isRepeat(Offer offer) {
    return repeats.contains(offer.key());
  }

  /**
   * Takes a place in line for content that may still be on its way. Gives the application's reply,
   * and fails if the content does not come or the handler throws.
   *
   * @param memory the bytes that the push holds while it waits
   */
  CompletableFuture<Optional<Reply>> deliver(
      Offer offer, CompletableFuture<Arrival> content, long memory) {
    Application application = offer.addressee().application();
    CompletableFuture<Optional<Reply>> handled =
        application
            .last
            .thenCompose(before -> content)
            .handleAsync((arrival, failure) -> handOver(offer, arrival, failure), workers);
    CompletableFuture<?> passed = handled.handle((reply, failure) -> true);
    application.last = passed;
    Object place = new Object();
    waiting.put(place, content);
    waitingBytes.addAndGet(memory);
    passed.thenRun(
        () -> {
          waitingBytes.addAndGet(-memory);
          waiting.remove(place);
          if (waiting.isEmpty() && draining) {
            drained.complete(true);
          }
        });
    return handled;
  }

  /** The same, from any thread. */
  CompletableFuture<Optional<Reply>> deliverLater(Offer offer, Arrival content) {
    return loop.call(() -> deliver(offer, CompletableFuture.completedFuture(content), 0))
        .thenCompose(handled -> handled);
  }

  private Optional<Reply> handOver(
      Offer offer, @Nullable Arrival arrival, @Nullable Throwable failure) {
    Application application = offer.addressee().application();
    if (arrival == null) {
      application.failed(
          offer, String.valueOf(Threads.cause(requireNonNull(failure)).getMessage()));
      throw new CompletionException(failure);
    }
    if (!arrival.claim()) {
      throw new CompletionException(new IOException("its session gave up waiting"));
    }
    try (arrival) {
      // Checked here, in line: two attempts at one push can be on their way together.
      if (!repeats.contains(offer.key())) {
        application.handler.handle(arrival);
        repeats.add(offer.key(), arrival.reply());
      }
      return repeats.reply(offer.key());
    } catch (IOException | RuntimeException | Error e) {
      LOG.error(
          "The handler for {} failed on push {}",
          offer.resource(),
          HeaderText.excerpt(offer.id().orElse("")),
          e);
      throw new CompletionException(e);
    }
  }

  /** Takes no more, and tells when all that was taken has been handled. */
  CompletableFuture<Boolean> drain() {
    draining = true;
    return waiting.isEmpty() ? CompletableFuture.completedFuture(true) : drained;
  }

  /** Stops the fetches, which tells their applications. For any thread. */
  void stopFetching() {
    waiting.forEach(
        (place, content) ->
            content.completeExceptionally(new IOException("the receiver was closed")));
  }

  /**
   * Gives up on what a stuck handler holds back: interrupts it, and empties the spool. For any
   * thread.
   */
  void abandon() {
    List<CompletableFuture<Arrival>> left = List.copyOf(waiting.values());
    if (!left.isEmpty()) {
      LOG.warn("{} pushes were not handled before the receiver closed", left.size());
      workers.abandon();
      left.forEach(content -> content.thenAccept(Arrival::close));
    }
  }
}
