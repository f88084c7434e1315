package io.sippush.testcore.conformance.internal;

import java.io.Closeable;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Owns the threads and sockets of a run. */
final class Scope implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Scope.class);
  private static final int MAX_CONNECTIONS = 64;

  private final ExecutorService threads =
      Executors.newCachedThreadPool(task -> new Thread(task, "sip-push-conformance"));
  private final List<Closeable> owned = new ArrayList<>();
  private boolean closed;

  /** Work that ends when its socket does. */
  interface Task {
    void run() throws IOException, InterruptedException;
  }

  synchronized <T extends Closeable> T own(T resource) {
    owned.add(resource);
    if (closed) {
      release(resource);
    }
    return resource;
  }

  synchronized void spawn(Task task) {
    if (!closed) {
      threads.execute(
          () -> {
            try {
              task.run();
            } catch (IOException | InterruptedException | Stop e) {
              LOG.debug("A task ended: {}", e.toString());
            }
          });
    }
  }

  /** Hands over the first connections that come, and hangs up on any more. */
  void accept(ServerSocket server, Consumer<Socket> taker) {
    spawn(
        () -> {
          for (int count = 0; !server.isClosed(); count++) {
            Socket socket = server.accept();
            if (count < MAX_CONNECTIONS) {
              taker.accept(own(socket));
            } else {
              socket.close();
            }
          }
        });
  }

  Socket connect(InetAddress from, InetSocketAddress to, Duration timeout) throws IOException {
    Socket socket = own(new Socket());
    socket.bind(new InetSocketAddress(from, 0));
    socket.connect(to, (int) timeout.toMillis());
    return socket;
  }

  static void release(Closeable resource) {
    try {
      resource.close();
    } catch (IOException e) {
      LOG.debug("Closing failed: {}", e.toString());
    }
  }

  @Override
  public void close() {
    synchronized (this) {
      if (closed) {
        return;
      }
      closed = true;
      Collections.reverse(owned);
      owned.forEach(Scope::release);
      threads.shutdownNow();
    }
    try {
      if (!threads.awaitTermination(10, TimeUnit.SECONDS)) {
        LOG.warn("A trigger is still running, 10 s after it was interrupted");
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
