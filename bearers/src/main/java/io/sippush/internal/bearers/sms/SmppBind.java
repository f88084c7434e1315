package io.sippush.internal.bearers.sms;

import io.sippush.internal.bearers.common.Threads;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.SSLSocketFactory;
import org.jsmpp.DefaultPDUSender;
import org.jsmpp.SynchronizedPDUSender;
import org.jsmpp.bean.BindType;
import org.jsmpp.bean.InterfaceVersion;
import org.jsmpp.bean.NumberingPlanIndicator;
import org.jsmpp.bean.TypeOfNumber;
import org.jsmpp.session.BindParameter;
import org.jsmpp.session.SMPPSession;
import org.jsmpp.session.connection.socket.SocketConnection;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps one connection to an SMSC bound. */
final class SmppBind implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(SmppBind.class);
  private static final Duration FIRST_REBIND = Duration.ofMillis(500);
  private static final Duration LONGEST_REBIND = Duration.ofSeconds(30);
  private static final long UNBIND_MILLIS = 1000;

  /** jSMPP blocks for each answer, so a link has a thread for each place in the window. */
  private record Link(SMPPSession session, ExecutorService senders) {}

  private final SmscAddress address;
  private final BindType type;
  private final int port;
  private final String name;
  private final SmsSettings settings;
  private final Consumer<Receipt> receipts;
  private final Runnable changed;
  private final ExecutorService keeper = Threads.pool("smpp-link", 1);
  private volatile @Nullable Link link;
  private volatile Socket socket = new Socket();

  SmppBind(
      SmscAddress address,
      BindType type,
      SmsSettings settings,
      Consumer<Receipt> receipts,
      Runnable changed) {
    this.address = address;
    this.type = type;
    this.settings = settings;
    this.receipts = receipts;
    this.changed = changed;
    port =
        type == BindType.BIND_RX
            ? address.dialect().receiverPort().orElse(address.port())
            : address.port();
    name = address + (type == BindType.BIND_RX ? ", for receipts," : "");
  }

  void start() {
    keeper.execute(this::keep);
  }

  boolean isBound() {
    return link != null;
  }

  /** Runs work on the session, and interrupts it if the link drops. False if there is no link. */
  boolean run(Consumer<SMPPSession> work) {
    Link now = link;
    try {
      if (now != null) {
        now.senders().execute(() -> work.accept(now.session()));
      }
      return now != null;
    } catch (RejectedExecutionException justDropped) {
      return false;
    }
  }

  private void keep() {
    Duration pause = FIRST_REBIND;
    try {
      while (!keeper.isShutdown()) {
        long began = System.nanoTime();
        String cause = bindAndHold();
        if (System.nanoTime() - began > 2 * LONGEST_REBIND.toNanos()) {
          pause = FIRST_REBIND;
        }
        if (!keeper.isShutdown()) {
          LOG.warn(
              "The SMSC {} is not bound ({}). SMS waits or takes another SMSC; check sms.smscs if this lasts.",
              name,
              cause);
          TimeUnit.MILLISECONDS.sleep(pause.toMillis());
          pause = Collections.min(List.of(pause.multipliedBy(2), LONGEST_REBIND));
        }
      }
    } catch (InterruptedException closing) {
      Thread.currentThread().interrupt();
    }
  }

  /** Returns why the link is gone. */
  private String bindAndHold() throws InterruptedException {
    CountDownLatch dropped = new CountDownLatch(1);
    ExecutorService senders = Threads.pool("smpp-submit", settings.window());
    SMPPSession session = session(dropped);
    try (Socket fresh = new Socket()) {
      socket = fresh;
      if (keeper.isShutdown()) {
        return "closing";
      }
      fresh.connect(
          new InetSocketAddress(address.host(), port), (int) settings.patience().toMillis());
      fresh.setTcpNoDelay(true);
      socket = address.tls() ? secured(fresh) : fresh;
      session.connectAndBind(address.host(), port, account(), settings.patience().toMillis());
      link = new Link(session, senders);
      LOG.info("The SMSC {} is bound.", name);
      changed.run();
      try {
        dropped.await();
      } finally {
        link = null;
        // jSMPP lets a request wait out its timer even when the connection is gone. Work that has
        // not begun still runs, and fails at once.
        senders.shutdownNow().forEach(Runnable::run);
        session.setTransactionTimer(UNBIND_MILLIS);
        session.unbindAndClose();
      }
      return "the link dropped";
    } catch (IOException | RuntimeException e) {
      return String.valueOf(e.getMessage());
    } finally {
      session.close();
      Threads.join(senders);
      changed.run();
    }
  }

  private SMPPSession session(CountDownLatch dropped) {
    ReceiptReader reader = new ReceiptReader(address.dialect().receiptIds(), receipts);
    SMPPSession session =
        new SMPPSession(
            new SynchronizedPDUSender(new DefaultPDUSender()),
            reader,
            (anyHost, anyPort) -> new SocketConnection(socket));
    session.setEnquireLinkTimer((int) settings.patience().toMillis());
    session.setTransactionTimer(settings.patience().toMillis());
    session.setQueueCapacity(4096);
    session.setMessageReceiverListener(reader);
    session.addSessionStateListener(
        (state, before, source) -> {
          if (!state.isBound() && before.isBound()) {
            dropped.countDown();
          }
        });
    return session;
  }

  private BindParameter account() {
    return new BindParameter(
        type,
        address.systemId(),
        address.password(),
        address.systemType(),
        TypeOfNumber.UNKNOWN,
        NumberingPlanIndicator.UNKNOWN,
        "",
        InterfaceVersion.IF_34);
  }

  @Override
  public void close() {
    boolean bound = isBound();
    keeper.shutdownNow();
    try {
      if (!bound) {
        socket.close();
      }
    } catch (IOException e) {
      LOG.debug("The socket to {} did not close", address, e);
    }
    Threads.join(keeper);
  }

  /** The JDK checks the name in a certificate only when asked to. */
  private Socket secured(Socket plain) throws IOException {
    SSLSocketFactory factory =
        settings
            .tls()
            .map(SSLContext::getSocketFactory)
            .orElseGet(() -> (SSLSocketFactory) SSLSocketFactory.getDefault());
    SSLSocket secure =
        (SSLSocket)
            factory.createSocket(plain, address.host().replaceAll("[\\[\\]]", ""), port, true);
    SSLParameters parameters = secure.getSSLParameters();
    parameters.setEndpointIdentificationAlgorithm("HTTPS");
    secure.setSSLParameters(parameters);
    secure.setSoTimeout((int) settings.patience().toMillis());
    secure.startHandshake();
    return secure;
  }
}
