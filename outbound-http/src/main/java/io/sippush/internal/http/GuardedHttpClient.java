package io.sippush.internal.http;

import io.sippush.internal.http.Exchange.Call;
import io.sippush.internal.http.OutboundHttpException.Kind;
import java.net.InetAddress;
import java.net.URI;
import java.net.UnknownHostException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import javax.net.ssl.SSLContext;
import org.eclipse.jetty.client.HttpClient;
import org.eclipse.jetty.client.ProxyAuthenticationProtocolHandler;
import org.eclipse.jetty.client.WWWAuthenticationProtocolHandler;
import org.eclipse.jetty.client.transport.HttpClientTransportOverHTTP;
import org.eclipse.jetty.http.HttpCookieStore;
import org.eclipse.jetty.http.HttpField;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.util.component.LifeCycle;
import org.eclipse.jetty.util.ssl.SslContextFactory;
import org.eclipse.jetty.util.thread.QueuedThreadPool;
import org.eclipse.jetty.util.thread.ScheduledExecutorScheduler;
import org.jspecify.annotations.Nullable;

/**
 * Fetches and posts to URLs that a stranger chose: http(s) only, to addresses that the guard
 * admits, with no cookies and no decompression. Userinfo in a URL is sent as HTTP Basic.
 *
 * <p>No call blocks, and no thread exists before the first. Every future completes, with an {@link
 * OutboundHttpException} on failure; cancelling it aborts the request. Callbacks run on the
 * client's few threads and must not block. A time-out covers the whole call, from queueing through
 * redirects to the last byte; 30 seconds of silence end a call sooner.
 */
public final class GuardedHttpClient implements AutoCloseable {
  /** Turns a host name into addresses. It may block. */
  @FunctionalInterface
  public interface Resolver {
    List<InetAddress> resolve(String host) throws UnknownHostException;
  }

  private static final int MAX_THREADS = 8;
  private static final int MAX_LOOKUPS = 64;
  private static final int MAX_HEADER_BYTES = 32 * 1024;

  private final AddressGuard guard;
  private final Resolver resolver;
  private final @Nullable SSLContext sslContext;
  private final Duration connectTimeout;
  private final Duration idleTimeout;
  private final int maxCalls;
  private final int maxConnectionsPerDestination;
  private final int maxQueuedPerDestination;

  /** For what blocks: name look-ups, and starting Jetty. */
  private final ThreadPoolExecutor blocking =
      new ThreadPoolExecutor(
          0,
          MAX_LOOKUPS,
          10,
          TimeUnit.SECONDS,
          new SynchronousQueue<>(),
          GuardedHttpClient::daemon);

  // Guarded by the first, which is never held while a future completes.
  private final Set<Exchange<?>> calls = new HashSet<>();
  private @Nullable CompletableFuture<HttpClient> jetty;
  private boolean closed;

  private GuardedHttpClient(Builder builder) {
    guard = builder.guard;
    resolver = builder.resolver;
    sslContext = builder.sslContext;
    connectTimeout = builder.connectTimeout;
    idleTimeout = builder.idleTimeout;
    maxCalls = builder.maxCalls;
    maxConnectionsPerDestination = builder.maxConnectionsPerDestination;
    maxQueuedPerDestination = builder.maxQueuedPerDestination;
  }

  public static Builder builder(AddressGuard guard) {
    return new Builder(guard);
  }

  /**
   * Refuses at once what could never be fetched: a wrong scheme, no host, or a literal address that
   * the guard refuses. A name is judged only when it is resolved for a connection.
   */
  public void check(URI uri) throws OutboundHttpException {
    check(guard, uri);
  }

  public static void check(AddressGuard own, URI uri) throws OutboundHttpException {
    Target.of(uri, own);
  }

  /** Reads a 2xx body into memory, after at most five redirects. */
  public CompletableFuture<Reply> get(URI uri, int maxBytes, Duration timeout) {
    return call(guard, uri, new Call(Map.of(), null, maxBytes, timeout), new Sink.Memory());
  }

  /**
   * Streams a 2xx body into a file, which is created or overwritten, after at most five redirects.
   * If the call fails or is cancelled, the file is removed.
   */
  public CompletableFuture<Download> download(URI uri, Path file, long maxBytes, Duration timeout) {
    return download(guard, uri, file, maxBytes, timeout);
  }

  /**
   * As {@link #download}, for one of several users of a client, who has a guard of its own. Such
   * users are many and share no connection, so none is kept open.
   */
  public CompletableFuture<Download> download(
      AddressGuard own, URI uri, Path file, long maxBytes, Duration timeout) {
    return call(
        own,
        uri,
        new Call(Map.of("Connection", "close"), null, maxBytes, timeout),
        new Sink.File(file));
  }

  /**
   * Posts a body; {@code headers} has its Content-Type. Every status is a result, a redirect too,
   * and a longer answer is cut at {@code maxReplyBytes}.
   */
  public CompletableFuture<Reply> post(
      URI uri, Map<String, String> headers, byte[] body, int maxReplyBytes, Duration timeout) {
    return call(
        guard, uri, new Call(Map.copyOf(headers), body, maxReplyBytes, timeout), new Sink.Memory());
  }

  private <T> CompletableFuture<T> call(AddressGuard guard, URI uri, Call call, Sink<T> sink) {
    Exchange<T> exchange = new Exchange<>(call, sink, guard);
    try {
      Target target = Target.of(uri, guard);
      admit(exchange)
          .whenComplete(
              (client, failure) -> {
                if (failure == null) {
                  exchange.start(client, target);
                } else {
                  exchange.fail(local("the HTTP client did not start: " + failure.getCause()));
                }
              });
      exchange.result().whenComplete((value, failure) -> release(exchange));
    } catch (OutboundHttpException e) {
      exchange.fail(e);
    }
    return exchange.result();
  }

  private CompletableFuture<HttpClient> admit(Exchange<?> exchange) throws OutboundHttpException {
    synchronized (calls) {
      if (closed) {
        throw local("the HTTP client is closed");
      }
      if (calls.size() >= maxCalls) {
        throw local(maxCalls + " HTTP requests are already under way");
      }
      calls.add(exchange);
      if (jetty == null) {
        jetty = CompletableFuture.supplyAsync(this::startJetty, blocking);
      }
      return jetty;
    }
  }

  private void release(Exchange<?> exchange) {
    synchronized (calls) {
      calls.remove(exchange);
    }
  }

  private HttpClient startJetty() {
    QueuedThreadPool threads = new QueuedThreadPool(MAX_THREADS, 2);
    threads.setName("outbound-http");
    threads.setDaemon(true);
    threads.setReservedThreads(0);
    HttpClient client = new HttpClient(new HttpClientTransportOverHTTP(1));
    client.setExecutor(threads);
    client.setScheduler(new ScheduledExecutorScheduler("outbound-http-timer", true));
    if (sslContext != null) {
      SslContextFactory.Client tls = new SslContextFactory.Client();
      tls.setSslContext(sslContext);
      client.setSslContextFactory(tls);
    }
    client.setSocketAddressResolver(new GuardedResolver(resolver, blocking));
    client.setFollowRedirects(false);
    client.setHttpCookieStore(new HttpCookieStore.Empty());
    client.setUserAgentField(new HttpField(HttpHeader.USER_AGENT, "sip-push"));
    client.setConnectTimeout(connectTimeout.toMillis());
    client.setIdleTimeout(idleTimeout.toMillis());
    client.setDestinationIdleTimeout(2 * idleTimeout.toMillis());
    client.setMaxDestinations(maxCalls);
    client.setMaxConnectionsPerDestination(maxConnectionsPerDestination);
    client.setMaxRequestsQueuedPerDestination(maxQueuedPerDestination);
    client.setMaxRequestHeadersSize(MAX_HEADER_BYTES);
    client.setMaxResponseHeadersSize(MAX_HEADER_BYTES);
    try {
      client.start();
    } catch (Exception e) {
      throw new CompletionException(e);
    }
    // Starting installs these.
    client.getContentDecoderFactories().clear();
    client.getProtocolHandlers().remove(WWWAuthenticationProtocolHandler.NAME);
    client.getProtocolHandlers().remove(ProxyAuthenticationProtocolHandler.NAME);
    client.getProtocolHandlers().put(new InterimResponses());
    return client;
  }

  /** Fails the calls under way and ends the threads. Closing twice is harmless. */
  @Override
  public void close() {
    List<Exchange<?>> unfinished;
    CompletableFuture<HttpClient> started;
    synchronized (calls) {
      closed = true;
      unfinished = List.copyOf(calls);
      started = jetty;
      jetty = null;
    }
    unfinished.forEach(exchange -> exchange.fail(local("the HTTP client was closed")));
    if (started != null) {
      LifeCycle.stop(started.exceptionally(neverStarted -> null).join());
    }
    blocking.shutdownNow();
  }

  private static OutboundHttpException local(String message) {
    return new OutboundHttpException(Kind.LOCAL, message);
  }

  private static Thread daemon(Runnable task) {
    Thread thread = new Thread(task, "outbound-http-lookup");
    thread.setDaemon(true);
    return thread;
  }

  /** Settings. A destination is a scheme, host and port. */
  public static final class Builder {
    Duration connectTimeout = Duration.ofSeconds(10);
    Duration idleTimeout = Duration.ofSeconds(30);

    private final AddressGuard guard;
    private Resolver resolver = host -> List.of(InetAddress.getAllByName(host));
    private @Nullable SSLContext sslContext;
    private int maxCalls = 16_384;
    private int maxConnectionsPerDestination = 32;
    private int maxQueuedPerDestination = 1024;

    private Builder(AddressGuard guard) {
      this.guard = guard;
    }

    public Builder resolver(Resolver resolver) {
      this.resolver = resolver;
      return this;
    }

    /** Whom to trust instead of the JDK's authorities. Host names are verified either way. */
    public Builder sslContext(SSLContext sslContext) {
      this.sslContext = sslContext;
      return this;
    }

    /** Calls queued or under way, to all destinations together. */
    public Builder maxCalls(int calls) {
      maxCalls = positive("maxCalls", calls);
      return this;
    }

    public Builder maxConnectionsPerDestination(int connections) {
      maxConnectionsPerDestination = positive("maxConnectionsPerDestination", connections);
      return this;
    }

    public Builder maxQueuedPerDestination(int requests) {
      maxQueuedPerDestination = positive("maxQueuedPerDestination", requests);
      return this;
    }

    public GuardedHttpClient build() {
      return new GuardedHttpClient(this);
    }

    private static int positive(String name, int value) {
      if (value < 1) {
        throw new IllegalArgumentException(name + " must be at least 1, not " + value);
      }
      return value;
    }
  }
}
