package io.sippush.internal.sip.testing;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.awaitility.Awaitility.await;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.BindException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Callable;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.FutureTask;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * A SIP peer made of bare sockets, which a test drives by hand. It listens on one port for UDP and
 * TCP.
 */
public final class RawPeer implements AutoCloseable {
  private static final Duration PATIENCE = Duration.ofSeconds(20);

  private final InetAddress address;
  private final List<Raw> inbox = new ArrayList<>();
  private final List<Raw> all = new CopyOnWriteArrayList<>();
  private final List<Socket> connections = new CopyOnWriteArrayList<>();
  private final AtomicInteger count = new AtomicInteger();
  private final BlockingQueue<Socket> pings = new LinkedBlockingQueue<>();
  private DatagramSocket udp;
  private ServerSocket tcp;
  private final Thread acceptor;

  public RawPeer() {
    this("127.0.0.1");
  }

  public RawPeer(String host) {
    try {
      address = InetAddress.getByName(host);
      while (udp == null) {
        tcp = new ServerSocket(0, 50, address);
        try {
          udp = new DatagramSocket(tcp.getLocalPort(), address);
        } catch (BindException taken) {
          tcp.close();
        }
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    inBackground(this::readDatagrams);
    acceptor = inBackground(this::acceptConnections);
  }

  public int port() {
    return udp.getLocalPort();
  }

  public String hostPort() {
    return (address instanceof Inet6Address ? "[::1]" : address.getHostAddress()) + ":" + port();
  }

  public String uri() {
    return "sip:" + hostPort();
  }

  public void refuseTcp() throws IOException {
    tcp.close();
    // The system goes on taking connections until the thread that waits for one has woken.
    await().pollDelay(Duration.ZERO).atMost(PATIENCE).until(() -> !acceptor.isAlive());
  }

  public void hangUp() throws IOException {
    for (Socket connection : connections) {
      connection.close();
    }
  }

  /** A request with the mandatory fields filled in, unless {@code headers} has its own. */
  public String request(String method, String uri, String body, String... headers) {
    String id = port() + "-" + count.incrementAndGet();
    List<String> lines = new ArrayList<>(List.of(method + " " + uri + " SIP/2.0"));
    Stream.of(
            "Via: SIP/2.0/UDP " + hostPort() + ";branch=z9hG4bK" + id,
            "Max-Forwards: 70",
            "From: <sip:peer@example.test>;tag=peer",
            "To: <" + uri + ">",
            "Call-ID: " + id,
            "CSeq: 1 " + method)
        .filter(
            usual ->
                Arrays.stream(headers)
                    .noneMatch(given -> given.startsWith(usual.substring(0, usual.indexOf(' ')))))
        .forEach(lines::add);
    lines.addAll(List.of(headers));
    return message(lines, body);
  }

  static String message(List<String> lines, String body) {
    return String.join("\r\n", lines) + "\r\nContent-Length: " + body.length() + "\r\n\r\n" + body;
  }

  public void send(int port, String text) {
    send(
        new InetSocketAddress(
            address instanceof Inet6Address ? address : InetAddress.getLoopbackAddress(), port),
        text);
  }

  private void send(SocketAddress to, String text) {
    try {
      udp.send(new DatagramPacket(text.getBytes(ISO_8859_1), text.length(), to));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Sends a request over UDP, and takes its final response. */
  public Raw ask(int port, String request) {
    send(port, request);
    Raw sent = new Raw(request, "UDP", text -> {});
    return take(
        raw ->
            raw.startLine().matches("SIP/2.0 [2-6].*")
                && Objects.equals(raw.header("Call-ID"), sent.header("Call-ID"))
                && Objects.equals(raw.header("CSeq"), sent.header("CSeq")));
  }

  /**
   * Returns once the other side has worked through all that was sent to it so far, and what that
   * set off.
   */
  public void sync(int port) {
    for (int round = 0; round < 3; round++) {
      ask(port, request("OPTIONS", "sip:127.0.0.1", ""));
    }
  }

  /** Opens a connection whose messages arrive like all others. */
  public Socket connect(int port) throws IOException {
    Socket socket = new Socket(address, port);
    read(socket);
    return socket;
  }

  /** Takes the oldest message that begins so. Retransmissions are left out. */
  public Raw take(String start) {
    return take(raw -> raw.text().startsWith(start));
  }

  public synchronized Raw take(Predicate<Raw> wanted) {
    long deadline = System.nanoTime() + PATIENCE.toNanos();
    try {
      while (inbox.stream().noneMatch(wanted) && deadline - System.nanoTime() > 0) {
        TimeUnit.NANOSECONDS.timedWait(this, deadline - System.nanoTime());
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    Raw found =
        inbox.stream()
            .filter(wanted)
            .findFirst()
            .orElseThrow(() -> new AssertionError("no such message came; there were: " + inbox));
    inbox.remove(found);
    return found;
  }

  /** Takes the oldest keep-alive of RFC 5626 4.4.1, and gives the connection that it came on. */
  public Socket takePing() throws InterruptedException {
    return Objects.requireNonNull(
        pings.poll(PATIENCE.toSeconds(), TimeUnit.SECONDS), "no ping came");
  }

  public int waitingPings() {
    return pings.size();
  }

  /** The messages that begin so and have not been taken. */
  public synchronized List<Raw> waiting(String start) {
    return inbox.stream().filter(raw -> raw.text().startsWith(start)).toList();
  }

  /** Every message that began so, retransmissions too. */
  public List<Raw> seen(String start) {
    return all.stream().filter(raw -> raw.text().startsWith(start)).toList();
  }

  private synchronized void arrived(Raw raw) {
    if (all.stream().noneMatch(earlier -> earlier.text().equals(raw.text()))) {
      inbox.add(raw);
    }
    all.add(raw);
    notifyAll();
  }

  private Void readDatagrams() throws IOException {
    while (true) {
      DatagramPacket packet = new DatagramPacket(new byte[65536], 65536);
      udp.receive(packet);
      arrived(
          new Raw(
              new String(packet.getData(), 0, packet.getLength(), ISO_8859_1),
              "UDP",
              text -> send(packet.getSocketAddress(), text)));
    }
  }

  private Void acceptConnections() throws IOException {
    while (true) {
      read(tcp.accept());
    }
  }

  private void read(Socket socket) {
    connections.add(socket);
    inBackground(
        () -> {
          InputStream in = new BufferedInputStream(socket.getInputStream());
          StringBuilder head = new StringBuilder();
          for (int next = in.read(); next >= 0; next = in.read()) {
            if (head.append((char) next).toString().stripLeading().endsWith("\r\n\r\n")) {
              String text = head.toString().stripLeading();
              int length =
                  Integer.parseInt(new Raw(text, "", unused -> {}).header("Content-Length"));
              arrived(
                  new Raw(
                      text + new String(in.readNBytes(length), ISO_8859_1),
                      "TCP",
                      reply -> write(socket, reply)));
              head.setLength(0);
            } else if (head.toString().equals("\r\n\r\n")) {
              pings.add(socket);
              head.setLength(0);
            }
          }
          socket.close();
          return null;
        });
  }

  public static void write(Socket socket, String text) {
    try {
      socket.getOutputStream().write(text.getBytes(ISO_8859_1));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Runs until its socket is closed. */
  private static Thread inBackground(Callable<Void> reader) {
    Thread thread = new Thread(new FutureTask<>(reader), "raw-peer");
    thread.setDaemon(true);
    thread.start();
    return thread;
  }

  @Override
  public void close() throws IOException {
    udp.close();
    tcp.close();
    hangUp();
  }
}
