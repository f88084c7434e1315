package io.sippush.internal.server.http;

import static java.util.Objects.requireNonNullElse;

import io.sippush.internal.server.config.Config;
import io.sippush.internal.sip.transport.TransportAddress;
import io.sippush.sender.internal.ConnectionCap;
import java.io.IOException;
import java.net.BindException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import org.eclipse.jetty.http.UriCompliance;
import org.eclipse.jetty.server.AbstractConnectionFactory;
import org.eclipse.jetty.server.ConnectionFactory;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.SecureRequestCustomizer;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.util.component.LifeCycle;
import org.eclipse.jetty.util.ssl.SslContextFactory;
import org.eclipse.jetty.util.thread.QueuedThreadPool;

/** One port with threads of its own, so that a flood on one listener does not silence another. */
public final class HttpListener implements AutoCloseable {

  private static final int MAX_HEAD_BYTES = 64 * 1024;

  /** Anyone can reach the content listener, and unfinished heads are held in memory. */
  private static final int MAX_TERMINAL_HEAD_BYTES = 8 * 1024;

  private static final int FIRST_ANSWER_HEAD_BYTES = 4 * 1024;
  private static final int ACCEPT_QUEUE = 1024;

  /** A SIP URI in a path may hold anything, and no path here names a file. */
  private static final UriCompliance URIS =
      UriCompliance.DEFAULT.with(
          "SIP",
          UriCompliance.Violation.AMBIGUOUS_PATH_SEPARATOR,
          UriCompliance.Violation.AMBIGUOUS_PATH_ENCODING,
          UriCompliance.Violation.SUSPICIOUS_PATH_CHARACTERS,
          UriCompliance.Violation.ILLEGAL_PATH_CHARACTERS);

  private final Server jetty;
  private final ServerConnector connector;
  private final InetAddress address;
  private final String scheme;

  /** Binds the port. Requests wait until {@link #serve}. */
  public HttpListener(Config.Http settings) throws IOException {
    address = settings.listen().getAddress();
    scheme = settings.scheme();
    QueuedThreadPool threads = new NetworkConnector.Threads(Door.MAX_UPLOADS + 64);
    threads.setName("http-" + settings.key());
    threads.setStopTimeout(2000);
    jetty = new Server(threads);
    HttpConfiguration http = new HttpConfiguration();
    http.setSendServerVersion(false);
    http.setRequestHeaderSize(
        settings.key().equals("content") ? MAX_TERMINAL_HEAD_BYTES : MAX_HEAD_BYTES);
    // Jetty keeps a request's 8 KiB buffer until the answer, and searches past those in use for a
    // free one. Answers begin in buffers of another size, which are always free.
    http.setResponseHeaderSize(FIRST_ANSWER_HEAD_BYTES);
    http.setUriCompliance(URIS);
    // Jetty's cache of a connection's fields takes about 100 KiB, and there may be thousands.
    http.setHeaderCacheSize(0);
    // Jetty may reuse a field that it knows for one that differs only in case, as secrets may.
    http.setHeaderCacheCaseSensitive(true);
    connector = new NetworkConnector(jetty, protocols(settings, http));
    connector.setHost(address.getHostAddress());
    connector.setPort(settings.listen().getPort());
    connector.setAcceptQueueSize(ACCEPT_QUEUE);

    jetty.addConnector(connector);
    ConnectionCap.install(connector, http);
    jetty.setErrorHandler(Problem::onJettyError);
    try {
      connector.open();
    } catch (IOException e) {
      throw new BindException(
          "cannot listen on %s:%d: %s. Stop what uses the address, or change %s.listen."
              .formatted(
                  TransportAddress.host(address),
                  settings.listen().getPort(),
                  requireNonNullElse(e.getCause(), e).getMessage(),
                  settings.key()));
    }
  }

  private static ConnectionFactory[] protocols(Config.Http settings, HttpConfiguration http) {
    if (settings.tls().isEmpty()) {
      return new ConnectionFactory[] {new HttpConnectionFactory(http)};
    }
    SslContextFactory.Server tls = new SslContextFactory.Server();
    tls.setSslContext(settings.tls().get().context());
    tls.setRenegotiationAllowed(false);
    // There is one certificate, and it is for the client to say whether the name suits it.
    http.addCustomizer(new SecureRequestCustomizer(false));
    return AbstractConnectionFactory.getFactories(tls, new HttpConnectionFactory(http));
  }

  public void serve(Handler handler) {
    jetty.setDynamic(false);
    jetty.setHandler(handler);
    LifeCycle.start(jetty);
  }

  public InetSocketAddress address() {
    return new InetSocketAddress(address, connector.getLocalPort());
  }

  public URI url() {
    return urlOf(scheme, address());
  }

  /** The URL by which this machine reaches a listener. */
  public static URI urlOf(String scheme, InetSocketAddress bound) {
    InetAddress host =
        bound.getAddress().isAnyLocalAddress()
            ? InetAddress.getLoopbackAddress()
            : bound.getAddress();
    return URI.create(scheme + "://" + TransportAddress.host(host) + ":" + bound.getPort());
  }

  @Override
  public void close() {
    LifeCycle.stop(jetty);
    connector.close();
  }
}
