package io.sippush.sender.internal;

import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.Set;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.io.Connection;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.NetworkConnectionLimit;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.ServerConnector;

/**
 * Caps the connections of an HTTP listener. Jetty's own cap stops accepting, so idle or dripping
 * connections would shut everyone out. Here the one that has waited longest for a request gives
 * way, and accepting stops only while every connection has a request being served.
 */
public final class ConnectionCap implements Connection.Listener, HttpConfiguration.Customizer {
  private static final int MAX_CONNECTIONS = 4096;

  /** Jetty accepts a whole backlog before it opens any of it, and closes what is over its cap. */
  private static final int ROOM = 1024;

  private final Set<Connection> waiting = new LinkedHashSet<>();
  private final Set<Connection> serving = new HashSet<>();

  private ConnectionCap() {}

  public static void install(ServerConnector connector, HttpConfiguration http) {
    ConnectionCap cap = new ConnectionCap();
    http.addCustomizer(cap);
    connector.addBean(cap);
    connector.getServer().addBean(new NetworkConnectionLimit(MAX_CONNECTIONS + ROOM, connector));
  }

  @Override
  public void onOpened(Connection connection) {
    Connection longestWaiting = null;
    synchronized (this) {
      if (waiting.size() + serving.size() >= MAX_CONNECTIONS && !waiting.isEmpty()) {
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
    Request.addCompletionListener(request, failure -> move(connection, serving, waiting));
    return request;
  }

  private synchronized void move(Connection connection, Set<Connection> from, Set<Connection> to) {
    if (from.remove(connection)) {
      to.add(connection);
    }
  }
}
