package io.sippush.internal.http;

import io.sippush.internal.http.OutboundHttpException.Kind;
import java.io.IOException;
import java.net.ConnectException;
import java.net.NoRouteToHostException;
import java.net.SocketTimeoutException;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import javax.net.ssl.SSLException;
import org.eclipse.jetty.client.BytesRequestContent;
import org.eclipse.jetty.client.HttpClient;
import org.eclipse.jetty.client.Request;
import org.eclipse.jetty.client.Response;
import org.eclipse.jetty.client.Result;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpMethod;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One call, from its first request through any redirects to its result. */
final class Exchange<T> {
  /** A call with a body is a POST; the rest are GETs. */
  record Call(
      Map<String, String> headers, byte @Nullable [] body, long maxBytes, Duration timeout) {}

  private static final Logger log = LoggerFactory.getLogger(Exchange.class);
  private static final int MAX_REDIRECTS = 5;
  private static final Set<Integer> REDIRECTS = Set.of(301, 302, 303, 307, 308);

  private final Call call;
  private final Sink<T> sink;
  private final AddressGuard guard;
  private final long started = System.nanoTime();
  private final CompletableFuture<T> result = new CompletableFuture<>();
  private final AtomicBoolean settled = new AtomicBoolean();
  private volatile @Nullable Request current;

  Exchange(Call call, Sink<T> sink, AddressGuard guard) {
    this.call = call;
    this.sink = sink;
    this.guard = guard;
    // The caller may cancel the future, or time it out.
    result.whenComplete(
        (value, failure) -> {
          if (failure != null) {
            fail(failure);
          }
        });
  }

  CompletableFuture<T> result() {
    return result;
  }

  void start(HttpClient client, Target target) {
    new Hop(client, target, 0).send();
  }

  void fail(Throwable failure) {
    if (settled.compareAndSet(false, true)) {
      discard();
      abort();
      result.completeExceptionally(failure);
    }
  }

  /** Jetty hangs its own exceptions on the cause of an abort, so it never gets the caller's. */
  private void abort() {
    Request request = current;
    if (request != null) {
      request.abort(new IOException("abandoned"));
    }
  }

  private void discard() {
    try {
      sink.discard();
    } catch (IOException e) {
      log.warn("Could not remove an unfinished download: {}", e.toString());
    }
  }

  private final class Hop {
    private final HttpClient client;
    private final Target target;
    private final int redirects;
    private long received;

    Hop(HttpClient client, Target target, int redirects) {
      this.client = client;
      this.target = target;
      this.redirects = redirects;
    }

    void send() {
      long left = call.timeout().minusNanos(System.nanoTime() - started).toMillis();
      if (left <= 0) {
        fail(explain(new TimeoutException()));
        return;
      }
      try {
        Request request = newRequest().timeout(left, TimeUnit.MILLISECONDS);
        current = request;
        if (!settled.get()) {
          request.onResponseHeaders(this::onHeaders).onResponseContent(this::onContent);
          // onComplete waits for a request body that the peer may never read.
          request.onResponseSuccess(response -> finish(response, false)).send(this::onComplete);
        }
      } catch (RuntimeException e) {
        fail(explain(e));
      }
    }

    private Request newRequest() {
      Request request =
          target
              .newRequest(client)
              // A tag gives each guard connections of its own.
              .tag(guard)
              .headers(fields -> call.headers().forEach(fields::put));
      byte[] body = call.body();
      return body == null
          ? request
          : request.method(HttpMethod.POST).body(new BytesRequestContent(body));
    }

    private boolean isRedirect(Response response) {
      return call.body() == null
          && REDIRECTS.contains(response.getStatus())
          && response.getHeaders().contains(HttpHeader.LOCATION);
    }

    private void onHeaders(Response response) {
      if (call.body() != null) {
        return;
      }
      int status = response.getStatus();
      if (isRedirect(response)) {
        follow(response);
      } else if (status / 100 != 2) {
        fail(new OutboundHttpException(Kind.STATUS, status, target + " answered HTTP " + status));
      } else if (response.getHeaders().getLongField(HttpHeader.CONTENT_LENGTH) > call.maxBytes()) {
        fail(tooLarge());
      }
    }

    private void follow(Response response) {
      try {
        if (redirects == MAX_REDIRECTS) {
          throw new OutboundHttpException(
              Kind.REFUSED, "more than %d redirects, the last at %s".formatted(redirects, target));
        }
        Target next = target.redirect(response.getHeaders().get(HttpHeader.LOCATION), guard);
        new Hop(client, next, redirects + 1).send();
        response.abort(new IOException("redirected"));
      } catch (OutboundHttpException e) {
        fail(e);
      }
    }

    private void onContent(Response response, ByteBuffer bytes) {
      if (settled.get() || isRedirect(response)) {
        return;
      }
      long room = call.maxBytes() - received;
      received += bytes.remaining();
      try {
        if (bytes.remaining() <= room) {
          sink.write(bytes);
        } else if (call.body() == null) {
          fail(tooLarge());
        } else {
          // The POST has had its effect, so its status matters more than the rest of the body.
          sink.write(bytes.slice(bytes.position(), (int) room));
          finish(response, true);
          abort();
        }
      } catch (IOException e) {
        fail(cannotStore(e));
      }
    }

    private void finish(Response response, boolean truncated) {
      if (isRedirect(response) || !settled.compareAndSet(false, true)) {
        return;
      }
      try {
        if (!result.complete(sink.finish(response, truncated))) {
          discard();
        }
      } catch (IOException e) {
        discard();
        result.completeExceptionally(cannotStore(e));
      }
    }

    private void onComplete(Result outcome) {
      if (outcome.isFailed() && outcome.getRequest().equals(current)) {
        fail(explain(outcome.getFailure()));
      }
    }

    private OutboundHttpException tooLarge() {
      return new OutboundHttpException(
          Kind.TOO_LARGE, "the body from %s is over %d bytes".formatted(target, call.maxBytes()));
    }

    private OutboundHttpException cannotStore(IOException e) {
      return new OutboundHttpException(
          Kind.LOCAL, "could not store the body from " + target + ": " + e);
    }

    /** Jetty's own messages can quote the request line, so neither they nor the cause go along. */
    private OutboundHttpException explain(Throwable failure) {
      if (failure instanceof OutboundHttpException known) {
        return known;
      }
      if (failure instanceof RejectedExecutionException) {
        return new OutboundHttpException(Kind.LOCAL, "too many requests are waiting for " + target);
      }
      return new OutboundHttpException(
          Kind.UNREACHABLE, "could not reach " + target + ": " + reason(failure));
    }

    private String reason(Throwable failure) {
      if (failure instanceof TimeoutException || failure instanceof SocketTimeoutException) {
        return "timed out after " + (System.nanoTime() - started) / 1_000_000 + " ms";
      }
      if (failure instanceof UnknownHostException) {
        return "the name does not resolve";
      }
      if (failure instanceof SSLException) {
        return "TLS failed: " + failure.getMessage();
      }
      if (failure instanceof ConnectException || failure instanceof NoRouteToHostException) {
        return String.valueOf(failure.getMessage());
      }
      return "no whole HTTP answer came (" + failure.getClass().getSimpleName() + ")";
    }
  }
}
