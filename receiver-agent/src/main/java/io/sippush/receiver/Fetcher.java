package io.sippush.receiver;

import io.sippush.featuretags.internal.HeaderText;
import io.sippush.internal.http.AddressGuard;
import io.sippush.internal.http.Download;
import io.sippush.internal.http.GuardedHttpClient;
import io.sippush.internal.http.OutboundHttpException;
import io.sippush.internal.sip.SipLoop;
import io.sippush.internal.sip.Threads;
import io.sippush.internal.sip.Timers;
import io.sippush.internal.sip.message.ExternalBody;
import io.sippush.internal.sip.message.Headers;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.SipResponse;
import io.sippush.internal.sip.message.Tokens;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Fetches indirect content into the spool, and checks it against its size and hash (RFC 4483). */
final class Fetcher {
  private static final Logger LOG = LoggerFactory.getLogger(PushReceiver.class);
  private static final int MAX_FETCHES = 64;

  /** The sender has its 200 and will not try again, so a passing fault must be outlasted here. */
  private static final List<Duration> PAUSES =
      Stream.of(1, 2, 4, 8, 15, 30, 60).map(Duration::ofSeconds).toList();

  private final GuardedHttpClient http;
  private final AddressGuard guard;
  private final Path spool;
  private final long maxSize;
  private final Duration timeout;
  private final Timers timers;
  private final SipLoop loop;
  private final Executor workers;
  private final AtomicInteger fetching = new AtomicInteger();

  Fetcher(
      GuardedHttpClient http,
      AddressGuard guard,
      ReceiverSettings settings,
      Timers timers,
      SipLoop loop,
      Executor workers) {
    this.http = http;
    this.guard = guard;
    this.spool = settings.spool;
    this.maxSize = settings.maxSize;
    this.timeout = settings.fetchTimeout;
    this.timers = timers;
    this.loop = loop;
    this.workers = workers;
  }

  /** The refusal for a reference that we can tell now will not be fetched. */
  Optional<SipResponse> objection(SipRequest message, ExternalBody reference) {
    try {
      GuardedHttpClient.check(guard, reference.url());
    } catch (OutboundHttpException e) {
      LOG.warn("Indirect content is refused: {}", e.getMessage());
      return Optional.of(message.response(403, "URL Not Allowed"));
    }
    return fetching.get() >= MAX_FETCHES ? Optional.of(Inbox.busy(message)) : Optional.empty();
  }

  /** Completes {@code content}. If someone else fails it first, the fetch stops. */
  void fetch(
      Offer offer, ExternalBody reference, Headers headers, CompletableFuture<Arrival> content) {
    fetching.incrementAndGet();
    content.whenComplete((arrival, failure) -> fetching.decrementAndGet());
    attempt(offer, reference, headers, content, 0);
  }

  private void attempt(
      Offer offer,
      ExternalBody reference,
      Headers headers,
      CompletableFuture<Arrival> content,
      int failures) {
    if (content.isDone()) {
      return; // Cancelled during a pause.
    }
    CompletableFuture<Download> download =
        http.download(
            guard,
            reference.url(),
            spool.resolve("push-" + Tokens.secret()),
            reference.size().orElse(maxSize),
            timeout);
    content.whenComplete((arrival, failure) -> download.cancel(true));
    download.thenAcceptAsync(done -> arrived(offer, reference, headers, done, content), workers);
    download.exceptionally(
        failure -> {
          if (!content.isDone() && failures < PAUSES.size() && mayPass(Threads.cause(failure))) {
            loop.post(
                () ->
                    timers.after(
                        PAUSES.get(failures),
                        () -> attempt(offer, reference, headers, content, failures + 1)));
          } else {
            content.completeExceptionally(failure);
          }
          return null;
        });
  }

  private static boolean mayPass(Throwable cause) {
    return cause instanceof OutboundHttpException failure
        && switch (failure.kind()) {
          case REFUSED, TOO_LARGE -> false;
          case STATUS ->
              failure.status() >= 500 || failure.status() == 408 || failure.status() == 429;
          case UNREACHABLE, LOCAL -> true;
        };
  }

  private static void arrived(
      Offer offer,
      ExternalBody reference,
      Headers headers,
      Download download,
      CompletableFuture<Arrival> content) {
    String type = offer.type().or(download::contentType).orElse("application/octet-stream");
    Arrival arrival =
        Arrival.spooled(offer, type, headers, download.file(), download.size(), false);
    if (download.size() != reference.size().orElse(download.size())) {
      content.completeExceptionally(
          new IOException(
              "it has "
                  + download.size()
                  + " bytes, not the "
                  + reference.size().getAsLong()
                  + " announced"));
    } else if (!download.sha1().equals(reference.sha1().orElse(download.sha1()))) {
      content.completeExceptionally(new IOException("its SHA-1 is not the one announced"));
    } else if (!offer.addressee().application().accepts(type)) {
      content.completeExceptionally(
          new IOException("its type " + HeaderText.excerpt(type) + " is not accepted"));
    }
    if (!content.complete(arrival)) {
      arrival.close();
    }
  }
}
