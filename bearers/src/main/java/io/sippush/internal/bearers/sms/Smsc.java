package io.sippush.internal.bearers.sms;

import io.sippush.internal.bearers.common.Threads;
import io.sippush.internal.sip.dispatch.Load;
import java.io.DataInputStream;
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
import org.jsmpp.DefaultPDUReader;
import org.jsmpp.DefaultPDUSender;
import org.jsmpp.InvalidCommandLengthException;
import org.jsmpp.SMPPConstant;
import org.jsmpp.SynchronizedPDUSender;
import org.jsmpp.bean.AlertNotification;
import org.jsmpp.bean.BindType;
import org.jsmpp.bean.Command;
import org.jsmpp.bean.DataSm;
import org.jsmpp.bean.DeliverSm;
import org.jsmpp.bean.InterfaceVersion;
import org.jsmpp.bean.NumberingPlanIndicator;
import org.jsmpp.bean.TypeOfNumber;
import org.jsmpp.extra.ProcessRequestException;
import org.jsmpp.session.BindParameter;
import org.jsmpp.session.DataSmResult;
import org.jsmpp.session.MessageReceiverListener;
import org.jsmpp.session.SMPPSession;
import org.jsmpp.session.Session;
import org.jsmpp.session.connection.socket.SocketConnection;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps one SMSC bound as a transceiver. */
final class Smsc implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Smsc.class);
  private static final Duration FIRST_REBIND = Duration.ofMillis(500);
  private static final Duration LONGEST_REBIND = Duration.ofSeconds(30);
  private static final Duration THROTTLE_PAUSE = Duration.ofSeconds(1);
  private static final long UNBIND_MILLIS = 1000;
  private static final int MAX_PDU = 128 * 1024;

  /** One bind. jSMPP blocks for each answer, so it has a thread for each place in the window. */
  private record Link(SMPPSession session, ExecutorService senders) {}

  final SmscAddress address;

  /** Guarded by the bearer. */
  final Load load;

  private final SmsSettings settings;
  private final Consumer<Receipt> receipts;
  private final Runnable changed;
  private final Duration throttlePause;
  private final ExecutorService keeper = Threads.pool("smpp-link", 1);
  private volatile @Nullable Link link;
  private volatile Socket socket = new Socket();
  private volatile long throttledUntil = System.nanoTime();

  Smsc(SmscAddress address, SmsSettings settings, Consumer<Receipt> receipts, Runnable changed) {
    this(address, settings, receipts, changed, THROTTLE_PAUSE);
  }

  Smsc(
      SmscAddress address,
      SmsSettings settings,
      Consumer<Receipt> receipts,
      Runnable changed,
      Duration throttlePause) {
    this.throttlePause = throttlePause;
    this.address = address;
    this.settings = settings;
    this.receipts = receipts;
    this.changed = changed;
    load = new Load(new Load.Limits(settings.window(), Long.MAX_VALUE, 0));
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

  void throttle() {
    throttledUntil = System.nanoTime() + throttlePause.toNanos();
  }

  boolean isThrottled() {
    return throttledUntil - System.nanoTime() > 0;
  }

  void awaitThrottle() throws InterruptedException {
    TimeUnit.NANOSECONDS.sleep(throttledUntil - System.nanoTime());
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
              address,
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
          new InetSocketAddress(address.host(), address.port()),
          (int) settings.patience().toMillis());
      fresh.setTcpNoDelay(true);
      session.connectAndBind(
          address.host(), address.port(), account(), settings.patience().toMillis());
      link = new Link(session, senders);
      LOG.info("The SMSC {} is bound.", address);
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
    SMPPSession session =
        new SMPPSession(
            new SynchronizedPDUSender(new DefaultPDUSender()),
            new BoundedReader(),
            (host, port) -> new SocketConnection(socket));
    session.setEnquireLinkTimer((int) settings.patience().toMillis());
    session.setTransactionTimer(settings.patience().toMillis());
    session.setQueueCapacity(4096);
    session.setMessageReceiverListener(new Inbound());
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
        BindType.BIND_TRX,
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

  /** jSMPP allocates whatever length a peer announces. */
  private static final class BoundedReader extends DefaultPDUReader {
    @Override
    public Command readPDUHeader(DataInputStream in)
        throws InvalidCommandLengthException, IOException {
      Command header = super.readPDUHeader(in);
      if (header.getCommandLength() > MAX_PDU) {
        throw new IOException("the SMSC sent a PDU of over " + MAX_PDU + " octets");
      }
      return header;
    }
  }

  /** A subscriber's own message is acknowledged and dropped, or the SMSC would repeat it. */
  private final class Inbound implements MessageReceiverListener {
    @Override
    public void onAcceptDeliverSm(DeliverSm pdu) {
      Receipt.of(pdu).ifPresent(receipts);
    }

    @Override
    public void onAcceptAlertNotification(AlertNotification notAskedFor) {}

    @Override
    public DataSmResult onAcceptDataSm(DataSm pdu, Session source) throws ProcessRequestException {
      throw new ProcessRequestException("data_sm is not used", SMPPConstant.STAT_ESME_RX_P_APPN);
    }
  }
}
