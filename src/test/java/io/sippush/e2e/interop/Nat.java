package io.sippush.e2e.interop;

import io.sippush.internal.sip.testing.FreePorts;
import java.io.Closeable;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketAddress;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.FutureTask;

/** A NAT on loopback, for TCP and UDP. The server sees its ports, and never the terminal's. */
final class Nat implements AutoCloseable {
  private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

  final int port = FreePorts.next();
  private final int serverPort;
  private final ServerSocket listener = new ServerSocket(port, 8, LOOPBACK);
  private final DatagramSocket inside = new DatagramSocket(port, LOOPBACK);
  private final Queue<Closeable> mappings = new ConcurrentLinkedQueue<>();
  private volatile DatagramSocket outside;
  private volatile SocketAddress terminal;

  Nat(int serverPort) throws IOException {
    this.serverPort = serverPort;
    forgetMappings();
    inBackground(
        () -> {
          while (true) {
            Socket client = listener.accept();
            Socket server = new Socket(LOOPBACK, serverPort);
            mappings.addAll(List.of(client, server));
            inBackground(() -> client.getInputStream().transferTo(server.getOutputStream()));
            inBackground(() -> server.getInputStream().transferTo(client.getOutputStream()));
          }
        });
    inBackground(
        () -> {
          while (true) {
            DatagramPacket packet = receive(inside);
            terminal = packet.getSocketAddress();
            sendOut(packet);
          }
        });
  }

  private synchronized void sendOut(DatagramPacket packet) throws IOException {
    packet.setSocketAddress(new InetSocketAddress(LOOPBACK, serverPort));
    outside.send(packet);
  }

  /** Cuts every connection, and gives datagrams another port. */
  synchronized void forgetMappings() throws IOException {
    DatagramSocket next = new DatagramSocket(0, LOOPBACK);
    closeMappings();
    outside = next;
    mappings.add(next);
    inBackground(
        () -> {
          while (true) {
            DatagramPacket packet = receive(next);
            packet.setSocketAddress(terminal);
            inside.send(packet);
          }
        });
  }

  private static DatagramPacket receive(DatagramSocket socket) throws IOException {
    DatagramPacket packet = new DatagramPacket(new byte[65_536], 65_536);
    socket.receive(packet);
    return packet;
  }

  private void closeMappings() throws IOException {
    for (Closeable mapping = mappings.poll(); mapping != null; mapping = mappings.poll()) {
      mapping.close();
    }
  }

  /** Runs until its socket is closed. */
  private static void inBackground(Callable<?> task) {
    new Thread(new FutureTask<>(task), "nat").start();
  }

  @Override
  public void close() throws IOException {
    listener.close();
    inside.close();
    closeMappings();
  }
}
