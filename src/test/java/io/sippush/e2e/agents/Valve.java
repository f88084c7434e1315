package io.sippush.e2e.agents;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicLong;

/** A loopback TCP proxy that stalls its first connection after some bytes from the server. */
final class Valve implements AutoCloseable {
  private final ServerSocket door = new ServerSocket(0, 10, InetAddress.getLoopbackAddress());
  private final List<Socket> sockets = new CopyOnWriteArrayList<>();
  private final CountDownLatch opened = new CountDownLatch(1);
  final CompletableFuture<Boolean> stalled = new CompletableFuture<>();

  /** Bytes from the server, over all connections. */
  final AtomicLong carried = new AtomicLong();

  Valve() throws IOException {}

  int port() {
    return door.getLocalPort();
  }

  void forwardTo(InetSocketAddress server, long stallAfter) {
    inBackground(
        () -> {
          for (long limit = stallAfter; ; limit = Long.MAX_VALUE) {
            Socket client = door.accept();
            Socket onward = new Socket(server.getAddress(), server.getPort());
            sockets.addAll(List.of(client, onward));
            copy(client, onward, Long.MAX_VALUE, new AtomicLong());
            copy(onward, client, limit, carried);
          }
        });
  }

  private void copy(Socket from, Socket to, long limit, AtomicLong count) {
    inBackground(
        () -> {
          try (from;
              to) {
            byte[] buffer = new byte[16 * 1024];
            for (int read; (read = from.getInputStream().read(buffer)) >= 0; ) {
              to.getOutputStream().write(buffer, 0, read);
              if (count.addAndGet(read) >= limit) {
                stalled.complete(true);
                opened.await();
              }
            }
          }
          return null;
        });
  }

  void open() {
    opened.countDown();
  }

  /** Closes the connections that there are. New ones run freely. */
  void cut() throws IOException {
    for (Socket socket : sockets) {
      socket.close();
    }
    open();
  }

  boolean isIdle() {
    return sockets.stream().allMatch(Socket::isClosed);
  }

  /** Runs until its socket is closed. */
  private static void inBackground(Callable<Void> task) {
    new Thread(new FutureTask<>(task), "valve").start();
  }

  @Override
  public void close() throws IOException {
    door.close();
    cut();
  }
}
