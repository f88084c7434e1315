package io.sippush.internal.bearers.ip;

import io.sippush.internal.bearers.common.Outcomes;
import io.sippush.internal.gateway.bearer.Bearer;
import io.sippush.internal.gateway.bearer.Parcel;
import io.sippush.internal.gateway.bearer.Report;
import io.sippush.internal.gateway.model.Content;
import io.sippush.internal.wap.TransformationException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Semaphore;
import org.eclipse.jetty.client.HttpClient;
import org.eclipse.jetty.client.ProxyAuthenticationProtocolHandler;
import org.eclipse.jetty.client.WWWAuthenticationProtocolHandler;
import org.eclipse.jetty.client.transport.HttpClientTransportOverHTTP;
import org.eclipse.jetty.http.HttpCookieStore;
import org.eclipse.jetty.util.component.LifeCycle;
import org.eclipse.jetty.util.thread.QueuedThreadPool;
import org.eclipse.jetty.util.thread.ScheduledExecutorScheduler;

/** OTA-HTTP over a connection that we open (PO-TCP). The terminal is the HTTP server. */
public final class HttpBearer implements AutoCloseable {
  /** Content and replies are held in memory. */
  static final int MAX_BYTES = 1 << 20;

  /** The content of all pushes under way, in KiB. */
  private static final int MAX_KIB_IN_FLIGHT = 32 * 1024;

  private static final long CONNECT_MILLIS = 10_000;

  private final Terminals terminals;
  private final Duration timeout;
  private final HttpClient client = new HttpClient(new HttpClientTransportOverHTTP(1));
  private final Semaphore memory = new Semaphore(MAX_KIB_IN_FLIGHT);

  public HttpBearer(Terminals terminals) {
    this(terminals, Duration.ofSeconds(30));
  }

  HttpBearer(Terminals terminals, Duration timeout) {
    this.timeout = timeout;
    this.terminals = terminals;
    QueuedThreadPool threads = new QueuedThreadPool(8, 2);
    threads.setName("ota-http");
    threads.setDaemon(true);
    threads.setReservedThreads(0);
    client.setExecutor(threads);
    client.setScheduler(new ScheduledExecutorScheduler("ota-http-timer", true));
    client.setFollowRedirects(false);
    client.setHttpCookieStore(new HttpCookieStore.Empty());
    client.setUserAgentField(null);
    client.setConnectTimeout(CONNECT_MILLIS);
    client.setDestinationIdleTimeout(CONNECT_MILLIS);
    client.setMaxDestinations(Integer.MAX_VALUE);
    client.setMaxResponseHeadersSize(16 * 1024);
    LifeCycle.start(client);
    // Starting installs these.
    client.getContentDecoderFactories().clear();
    client.getProtocolHandlers().remove(WWWAuthenticationProtocolHandler.NAME);
    client.getProtocolHandlers().remove(ProxyAuthenticationProtocolHandler.NAME);
  }

  /** Empty if the address is no terminal's, or the content is too large or not ours to send. */
  public Optional<Bearer.Sending> send(Parcel parcel, Lease lease) throws TransformationException {
    Content content = parcel.content();
    if (!terminals.include(lease.address())
        || content instanceof Content.Link
        || content.size() > MAX_BYTES) {
      return Optional.empty();
    }
    HttpPush push = new HttpPush(client, parcel, lease, terminals.port(), timeout);
    int kib = (int) (content.size() / 1024);
    if (!memory.tryAcquire(kib)) {
      return Optional.of(
          Outcomes.now(
              new Report(
                  new Report.Retry(Duration.ZERO),
                  "too much content is under way over HTTP",
                  false,
                  List.of())));
    }
    return Optional.of(
        new Bearer.Sending(
            push.start().whenComplete((report, failure) -> memory.release(kib)), push::cancel));
  }

  @Override
  public void close() {
    LifeCycle.stop(client);
  }
}
