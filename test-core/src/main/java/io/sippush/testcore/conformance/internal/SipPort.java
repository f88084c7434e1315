package io.sippush.testcore.conformance.internal;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.sippush.internal.sip.transport.Transport;
import io.sippush.testcore.internal.ladder.Message;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.BindException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import javax.net.ServerSocketFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocket;

/**
 * One port for UDP and TCP, or for TLS alone, with as much of RFC 3261 17 as one exchange at a time
 * needs.
 */
final class SipPort {
  private static final Duration T1 = Duration.ofMillis(500);
  private static final int MAX_REMEMBERED = 1000;

  /** Requests, each once, after the handler has seen them. */
  final Mailbox<Arrival> requests = new Mailbox<>();

  private final Mailbox<Sip> responses = new Mailbox<>();
  private final Map<String, Optional<Sip>> answers = new ConcurrentHashMap<>();
  private final Map<Endpoint, Flow> connections = new ConcurrentHashMap<>();
  private final Scope scope;
  private final Transcript transcript;
  private final Optional<SSLContext> tls;
  private final ServerSocket tcp;
  private final DatagramSocket udp;

  private volatile Consumer<Arrival> handler = arrival -> {};

  /** A way to a peer: a connection, or else datagrams. */
  record Flow(Endpoint peer, Optional<Socket> connection) {}

  record Arrival(Sip request, Flow flow) {
    private String key() {
      return request.transaction() + " " + request.value("Via").raw("branch");
    }
  }

  SipPort(InetSocketAddress address, Optional<SSLContext> tls, Scope scope, Transcript transcript)
      throws IOException {
    this.tls = tls;
    this.scope = scope;
    this.transcript = transcript;
    // A free TCP port may be taken for UDP.
    for (int attempt = 1; ; attempt++) {
      ServerSocket stream = null;
      DatagramSocket datagrams;
      try {
        stream =
            scope.own(
                tls.<ServerSocketFactory>map(SSLContext::getServerSocketFactory)
                    .orElseGet(ServerSocketFactory::getDefault)
                    .createServerSocket(address.getPort(), 16, address.getAddress()));
        datagrams = scope.own(new DatagramSocket(stream.getLocalPort(), address.getAddress()));
      } catch (BindException e) {
        if (address.getPort() != 0 || stream == null || attempt == 20) {
          throw new BindException(
              "cannot listen at "
                  + Endpoint.hostPort(address.getAddress(), address.getPort())
                  + ": "
                  + e.getMessage());
        }
        continue;
      }
      tcp = stream;
      udp = datagrams;
      break;
    }
  }

  /** Begins to read. The handler runs on a reading thread, so it must not wait for the peer. */
  void start(Consumer<Arrival> onRequest) {
    handler = onRequest;
    scope.accept(tcp, this::read);
    scope.spawn(
        () -> {
          while (!udp.isClosed()) {
            DatagramPacket packet = new DatagramPacket(new byte[Sip.MAX_SIZE], Sip.MAX_SIZE);
            udp.receive(packet);
            String text = new String(packet.getData(), 0, packet.getLength(), ISO_8859_1);
            if (!text.isBlank() && tls.isEmpty()) {
              received(
                  Sip.read(text),
                  new Flow(
                      new Endpoint(Transport.UDP, (InetSocketAddress) packet.getSocketAddress()),
                      Optional.empty()));
            }
          }
        });
  }

  Transport streams() {
    return tls.isPresent() ? Transport.TLS : Transport.TCP;
  }

  InetAddress host() {
    return tcp.getInetAddress();
  }

  String hostPort() {
    return Endpoint.hostPort(host(), tcp.getLocalPort());
  }

  private Flow read(Socket socket) {
    Flow flow =
        new Flow(
            new Endpoint(streams(), (InetSocketAddress) socket.getRemoteSocketAddress()),
            Optional.of(socket));
    connections.put(flow.peer(), flow);
    scope.spawn(
        () -> {
          try (socket) {
            InputStream in = new BufferedInputStream(socket.getInputStream());
            for (Optional<Sip> next = Sip.read(in); next.isPresent(); next = Sip.read(in)) {
              received(next.get(), flow);
            }
          } finally {
            connections.remove(flow.peer(), flow);
          }
        });
    return flow;
  }

  private void received(Sip message, Flow flow) {
    transcript.add(
        false,
        Message.Protocol.SIP,
        message.text(),
        message.body().length(),
        message.transaction());
    if (message.isResponse()) {
      responses.put(message);
      return;
    }
    if (answers.size() > MAX_REMEMBERED) {
      answers.clear();
    }
    Arrival arrival = new Arrival(message, flow);
    Optional<Sip> earlier = answers.putIfAbsent(arrival.key(), Optional.empty());
    if (earlier == null) {
      handler.accept(arrival);
      requests.put(arrival);
    } else {
      earlier.ifPresent(response -> respond(arrival, response));
    }
  }

  Flow flow(Endpoint peer, Duration timeout) {
    if (!peer.isStream()) {
      return new Flow(peer, Optional.empty());
    }
    try {
      Flow open = connections.get(peer);
      return open != null ? open : read(connect(peer, timeout));
    } catch (IOException e) {
      throw Stop.notRun("cannot connect to " + peer + ": " + e.getMessage());
    }
  }

  private Socket connect(Endpoint peer, Duration timeout) throws IOException {
    Socket plain = scope.connect(host(), peer.socket(), timeout);
    if (tls.isEmpty()) {
      return plain;
    }
    SSLSocket secure =
        (SSLSocket)
            tls.get()
                .getSocketFactory()
                .createSocket(plain, peer.socket().getHostString(), peer.socket().getPort(), true);
    secure.setSoTimeout((int) timeout.toMillis());
    secure.startHandshake();
    secure.setSoTimeout(0);
    return secure;
  }

  /**
   * Answers the way that the request came. A peer that has gone is noticed by what it then omits.
   */
  void respond(Arrival arrival, Sip response) {
    answers.put(arrival.key(), Optional.of(response));
    send(arrival.flow(), response);
  }

  Sip withVia(Sip request, Flow flow) {
    return request.with(
        "Via",
        "SIP/2.0/"
            + flow.peer().transport()
            + " "
            + hostPort()
            + ";branch=z9hG4bK"
            + Text.unique()
            + ";rport");
  }

  /** Sends a request that has its Via, again and again over UDP, and gives the final response. */
  Optional<Sip> request(Flow flow, Sip request, Duration timeout) {
    long deadline = System.nanoTime() + timeout.toNanos();
    boolean again = true;
    for (long pause = T1.toNanos();
        deadline - System.nanoTime() > 0;
        pause = Math.min(2 * pause, 8 * T1.toNanos())) {
      if (again && !send(flow, request)) {
        throw Stop.notRun("cannot send to " + flow.peer());
      }
      Optional<Sip> response =
          responses.take(
              candidate -> candidate.transaction().equals(request.transaction()),
              Duration.ofNanos(Math.min(pause, deadline - System.nanoTime())));
      if (response.isPresent() && response.get().status() / 100 != 1) {
        return response;
      }
      again = again && !flow.peer().isStream() && !(response.isPresent() && request.is("INVITE"));
    }
    return Optional.empty();
  }

  /** False if the bytes could not be handed to the network. */
  boolean send(Flow flow, Sip message) {
    transcript.add(
        true, Message.Protocol.SIP, message.text(), message.body().length(), message.transaction());
    byte[] bytes = message.text().getBytes(ISO_8859_1);
    try {
      if (flow.connection().isPresent()) {
        Socket socket = flow.connection().get();
        synchronized (socket) {
          socket.getOutputStream().write(bytes);
        }
      } else {
        udp.send(new DatagramPacket(bytes, bytes.length, flow.peer().socket()));
      }
      return true;
    } catch (IOException e) {
      return false;
    }
  }
}
