package io.sippush.internal.server;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.server.config.Config;
import io.sippush.internal.sip.Addresses;
import io.sippush.internal.sip.Dns;
import io.sippush.internal.sip.transport.Transport;
import io.sippush.internal.sip.transport.TransportAddress;
import java.io.Closeable;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.PortUnreachableException;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Asks each core once, at the start, whether it is there, and warns of those that are not. */
final class CoreProbe implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(CoreProbe.class);
  private static final int TRIES = 3;
  private static final int WAIT_MILLIS = 700;

  private final Config.Sip sip;
  private final Thread thread = new Thread(this::run, "core-probe");
  private volatile @Nullable Closeable socket;
  private volatile boolean closed;

  CoreProbe(Config.Sip sip) {
    this.sip = sip;
  }

  void start() {
    thread.setDaemon(true);
    thread.start();
  }

  private void run() {
    for (SipUri core : sip.cores()) {
      try {
        probe(core);
      } catch (IOException e) {
        if (closed) {
          return;
        }
        LOG.warn(
            "The SIP core {} cannot be reached ({}). Pushes wait until it can. Check sip.cores, or try one with: sip-push core",
            core,
            e instanceof PortUnreachableException ? "nothing listens there" : e.getMessage());
      }
    }
  }

  private void probe(SipUri core) throws IOException {
    TransportAddress found =
        new Dns(sip.ims().dnsServers().stream().map(Addresses::socket).toList())
            .locate(core, List.of(Transport.values()))
            .get(0)
            .address();
    InetSocketAddress address = found.socket();
    if (found.transport() == Transport.UDP) {
      try (DatagramSocket udp =
          watched(new DatagramSocket(new InetSocketAddress(ownAddress(), 0)))) {
        udp.connect(address);
        ask(udp, core);
      }
    } else {
      try (Socket tcp = watched(new Socket())) {
        tcp.connect(address, TRIES * WAIT_MILLIS);
      }
    }
  }

  private InetAddress ownAddress() {
    return sip.listen().get(0).address();
  }

  /** A socket of its own hears at once of a closed port, which the listener's would not. */
  private void ask(DatagramSocket udp, SipUri core) throws IOException {
    String id = UUID.randomUUID().toString();
    byte[] options =
        String.join(
                "\r\n",
                "OPTIONS " + core + " SIP/2.0",
                "Via: SIP/2.0/UDP "
                    + TransportAddress.host(udp.getLocalAddress())
                    + ":"
                    + udp.getLocalPort()
                    + ";rport;branch=z9hG4bK"
                    + id,
                "Max-Forwards: 0",
                "From: <" + sip.identity() + ">;tag=" + id,
                "To: <sip:" + core.host() + ">",
                "Call-ID: " + id,
                "CSeq: 1 OPTIONS",
                "Content-Length: 0",
                "\r\n")
            .getBytes(UTF_8);
    udp.setSoTimeout(WAIT_MILLIS);
    for (int i = 0; i < TRIES; i++) {
      udp.send(new DatagramPacket(options, options.length));
      try {
        udp.receive(new DatagramPacket(new byte[16], 16));
        return;
      } catch (SocketTimeoutException e) {
        LOG.debug("No answer yet from {}", core);
      }
    }
    throw new IOException("it does not answer OPTIONS");
  }

  private <T extends Closeable> T watched(T opened) throws IOException {
    socket = opened;
    if (closed) {
      opened.close();
    }
    return opened;
  }

  @Override
  public void close() {
    closed = true;
    try {
      Closeable open = socket;
      if (open != null) {
        open.close();
      }
      thread.join(1000);
    } catch (IOException e) {
      LOG.debug("The probe's socket did not close", e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
