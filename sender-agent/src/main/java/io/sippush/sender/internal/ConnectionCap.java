package io.sippush.sender.internal;

import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.Set;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.MetaData;
import org.eclipse.jetty.io.Connection;
import org.eclipse.jetty.io.ssl.SslConnection;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.HttpStream;
import org.eclipse.jetty.server.NetworkConnectionLimit;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.util.Callback;

/**
 * Caps the connections of an HTTP listener. Jetty's own cap stops accepting, so idle or dripping
 * connections would shut everyone out. Here the one that has waited longest for a request gives
 * way, and accepting stops only while every connection has a request being served.
 */
public final class ConnectionCap implements Connection.Listener, HttpConfiguration.Customizer {
  private static final int MAX_CONNECTIONS = 4096;
  private static final Duration SILENCE = Duration.ofSeconds(60);

  /** Jetty accepts a whole backlog before it opens any of it, and closes what is over its cap. */
  private static final int ROOM = 1024;

  private final Set<Connection> waiting = new LinkedHashSet<>();
  private final Set<Connection> serving = new HashSet<>();

  private final int most;

  private ConnectionCap(int most) {
    this.most = most;
  }

  /** Caps the connector's connections, and the time for which one may be silent. */
  public static void install(ServerConnector connector, HttpConfiguration http) {
    install(connector, http, MAX_CONNECTIONS, SILENCE);
  }

  static void install(
      ServerConnector connector, HttpConfiguration http, int most, Duration silence) {
    connector.setIdleTimeout(silence.toMillis());
    ConnectionCap cap = new ConnectionCap(most);
    http.addCustomizer(cap);
    connector.addBean(cap);
    connector.getServer().addBean(new NetworkConnectionLimit(most + ROOM, connector));
  }

  @Override
  public void onOpened(Connection connection) {
    if (connection instanceof SslConnection) {
      return; // The HTTP connection inside it is announced too, and requests name that one.
    }
    Connection longestWaiting = null;
    synchronized (this) {
      if (waiting.size() + serving.size() >= most && !waiting.isEmpty()) {
        longestWaiting = waiting.iterator().next();
        waiting.remove(longestWaiting);
      }
      waiting.add(connection);
    }
    if (longestWaiting != null) {
      longestWaiting.getEndPoint().close();
    }
  }

  @Override
  public synchronized void onClosed(Connection connection) {
    waiting.remove(connection);
    serving.remove(connection);
  }

  @Override
  public Request customize(Request request, HttpFields.Mutable responseHeaders) {
    Connection connection = request.getConnectionMetaData().getConnection();
    move(connection, waiting, serving);
    // Served once the answer is given: a stranger can drip a refused body for as long as it likes.
    request.addHttpStreamWrapper(
        stream ->
            new HttpStream.Wrapper(stream) {
              @Override
              public void send(
                  MetaData.Request asked,
                  MetaData.Response answer,
                  boolean last,
                  ByteBuffer content,
                  Callback sent) {
                if (last) {
                  move(connection, serving, waiting);
                }
                super.send(asked, answer, last, content, sent);
              }
            });
    return request;
  }

  private synchronized void move(Connection connection, Set<Connection> from, Set<Connection> to) {
    if (from.remove(connection)) {
      to.add(connection);
    }
  }
}
