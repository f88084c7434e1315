package io.sippush.sender;

import static java.util.Objects.requireNonNullElse;

import io.sippush.internal.sip.transport.TransportAddress;
import io.sippush.sender.internal.ConnectionCap;
import jakarta.servlet.http.HttpServlet;
import java.io.IOException;
import java.net.BindException;
import java.net.InetSocketAddress;
import org.eclipse.jetty.ee10.servlet.ServletContextHandler;
import org.eclipse.jetty.ee10.servlet.ServletHolder;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.util.component.LifeCycle;
import org.eclipse.jetty.util.thread.QueuedThreadPool;

/** Jetty around the content servlet, for an embedder with no container of its own. */
final class ContentServer implements AutoCloseable {

  private final Server server;
  private final ServerConnector connector;

  ContentServer(InetSocketAddress address, HttpServlet servlet) throws IOException {
    QueuedThreadPool threads = new QueuedThreadPool(16, 2);
    threads.setName("push-content");
    server = new Server(threads);
    HttpConfiguration http = new HttpConfiguration();
    http.setSendServerVersion(false);
    connector = new ServerConnector(server, 0, 1, new HttpConnectionFactory(http));
    connector.setHost(address.getAddress().getHostAddress());
    connector.setPort(address.getPort());
    server.addConnector(connector);
    ConnectionCap.install(connector, http);
    ServletContextHandler context = new ServletContextHandler();
    ServletHolder holder = new ServletHolder(servlet);
    holder.setAsyncSupported(true);
    context.addServlet(holder, "/*");
    server.setHandler(context);
    try {
      connector.open();
    } catch (IOException e) {
      throw new BindException(
          "cannot listen for content downloads on "
              + TransportAddress.host(address.getAddress())
              + ":"
              + address.getPort()
              + ": "
              + requireNonNullElse(e.getCause(), e).getMessage());
    }
    LifeCycle.start(server);
  }

  int port() {
    return connector.getLocalPort();
  }

  @Override
  public void close() {
    LifeCycle.stop(server);
  }
}
