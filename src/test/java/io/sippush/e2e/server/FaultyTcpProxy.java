package io.sippush.e2e.server;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketException;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.FutureTask;
import java.util.function.Supplier;

/** A loopback TCP proxy that does to its connections what networks do. */
final class FaultyTcpProxy implements AutoCloseable {
  /** The first three last until {@link #heal}; the others strike the connections that there are. */
  enum Fault {
    STALL,
    STALL_ANSWERS_THEN_CUT,
    CUT_AND_REFUSE,
    /**
     * As a firewall that has lost its state: the connections stay open, and carry nothing ever
     * again.
     */
    SWALLOW,
    HALF_CLOSE_TO_CLIENT,
    HALF_CLOSE_TO_SERVER;

    boolean lasts() {
      return compareTo(SWALLOW) < 0;
    }
  }

  private static final class Link {
    final Socket client;
    final Socket server;
    volatile boolean swallows;

    Link(Socket client, Socket server) {
      this.client = client;
      this.server = server;
    }

    void close() throws IOException {
      client.close();
      server.close();
    }
  }

  private final ServerSocket listener = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
  private final List<Link> links = new CopyOnWriteArrayList<>();
  private volatile CompletableFuture<?> requestsFlow = CompletableFuture.completedFuture(true);
  private volatile CompletableFuture<?> answersFlow = requestsFlow;
  private volatile Fault lasting;

  FaultyTcpProxy(int serverPort) throws IOException {
    inBackground(
        () -> {
          while (true) {
            Link link =
                new Link(listener.accept(), new Socket(listener.getInetAddress(), serverPort));
            links.add(link);
            if (lasting == Fault.CUT_AND_REFUSE) {
              link.close();
            }
            copy(link, link.client, link.server, () -> requestsFlow);
            copy(link, link.server, link.client, () -> answersFlow);
          }
        });
  }

  String uri() {
    return "sip:127.0.0.1:" + listener.getLocalPort() + ";transport=tcp";
  }

  private static void copy(Link link, Socket from, Socket to, Supplier<CompletableFuture<?>> flow) {
    inBackground(
        () -> {
          byte[] buffer = new byte[16 * 1024];
          try {
            for (int read; (read = from.getInputStream().read(buffer)) >= 0; ) {
              flow.get().join();
              if (!link.swallows && !to.isOutputShutdown()) {
                to.getOutputStream().write(buffer, 0, read);
              }
            }
          } finally {
            if (!link.swallows) {
              link.close();
            }
          }
          return null;
        });
  }

  void strike(Fault fault) throws IOException {
    lasting = fault;
    if (fault == Fault.STALL || fault == Fault.STALL_ANSWERS_THEN_CUT) {
      answersFlow = new CompletableFuture<>();
      requestsFlow = fault == Fault.STALL ? answersFlow : requestsFlow;
    }
    for (Link link : links) {
      link.swallows |= fault == Fault.SWALLOW;
      if (fault == Fault.CUT_AND_REFUSE) {
        link.close();
      } else if (fault == Fault.HALF_CLOSE_TO_CLIENT || fault == Fault.HALF_CLOSE_TO_SERVER) {
        halfClose(fault == Fault.HALF_CLOSE_TO_CLIENT ? link.client : link.server);
      }
    }
  }

  private static void halfClose(Socket socket) throws IOException {
    try {
      socket.shutdownOutput();
    } catch (SocketException closedAlready) {
      socket.close();
    }
  }

  void heal() throws IOException {
    if (lasting == Fault.STALL_ANSWERS_THEN_CUT) {
      cut();
    }
    lasting = null;
    answersFlow.complete(null);
  }

  private void cut() throws IOException {
    for (Link link : links) {
      link.close();
    }
  }

  /** Runs until its socket is closed. */
  private static void inBackground(Callable<Void> task) {
    new Thread(new FutureTask<>(task), "faulty-proxy").start();
  }

  @Override
  public void close() throws IOException {
    listener.close();
    cut();
    heal();
  }
}
