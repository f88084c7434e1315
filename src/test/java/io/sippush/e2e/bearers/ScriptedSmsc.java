package io.sippush.e2e.bearers;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.lang.reflect.Proxy;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.Queue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicInteger;
import org.jsmpp.bean.ESMClass;
import org.jsmpp.bean.NumberingPlanIndicator;
import org.jsmpp.bean.OptionalParameter;
import org.jsmpp.bean.RawDataCoding;
import org.jsmpp.bean.RegisteredDelivery;
import org.jsmpp.bean.SubmitSm;
import org.jsmpp.bean.TypeOfNumber;
import org.jsmpp.extra.ProcessRequestException;
import org.jsmpp.session.SMPPServerSession;
import org.jsmpp.session.ServerMessageReceiverListener;
import org.jsmpp.session.SubmitSmResult;
import org.jsmpp.session.connection.socket.SocketConnection;
import org.jsmpp.util.MessageId;

/** jSMPP's server side on loopback. It numbers the messages that it accepts from 1. */
final class ScriptedSmsc implements AutoCloseable {
  /** Comes before the answer to one submit_sm, and may throw in its place. */
  interface Step {
    void run() throws Exception;
  }

  final BlockingQueue<SubmitSm> accepted = new LinkedBlockingQueue<>();
  final Queue<Step> script = new LinkedBlockingQueue<>();
  final AtomicInteger binds = new AtomicInteger();
  final AtomicInteger enquiries = new AtomicInteger();
  volatile boolean refusesBinds;
  private final AtomicInteger ids = new AtomicInteger();
  private final ServerSocket listener = new ServerSocket(0, 8, InetAddress.getByName("127.0.0.1"));
  private volatile Socket socket = new Socket();
  private volatile SMPPServerSession session;

  ScriptedSmsc() throws IOException {
    new Thread(this::accept, "scripted-smsc").start();
  }

  int port() {
    return listener.getLocalPort();
  }

  static Step status(int status) {
    return () -> {
      throw new ProcessRequestException("scripted", status);
    };
  }

  void dropLink() throws Exception {
    socket.close();
    throw new ProcessRequestException("nobody hears this", 8);
  }

  void receipt(String text, OptionalParameter... tlvs) throws Exception {
    session.deliverShortMessage(
        "",
        TypeOfNumber.INTERNATIONAL,
        NumberingPlanIndicator.ISDN,
        "15550100",
        TypeOfNumber.UNKNOWN,
        NumberingPlanIndicator.UNKNOWN,
        "",
        new ESMClass(0x04),
        (byte) 0,
        (byte) 0,
        new RegisteredDelivery(0),
        new RawDataCoding((byte) 0),
        text.getBytes(US_ASCII),
        tlvs);
  }

  private void accept() {
    ServerMessageReceiverListener handler =
        (ServerMessageReceiverListener)
            Proxy.newProxyInstance(
                getClass().getClassLoader(),
                new Class<?>[] {ServerMessageReceiverListener.class},
                (proxy, method, arguments) ->
                    arguments[0] instanceof SubmitSm pdu
                        ? answer(pdu)
                        : enquiries.incrementAndGet());
    while (!listener.isClosed()) {
      try {
        socket = listener.accept();
        session =
            new SMPPServerSession(
                new SocketConnection(socket), (now, before, source) -> {}, handler, null, 16, 100);
        session.setTransactionTimer(20_000);
        if (refusesBinds) {
          session.waitForBind(20_000).reject(0x0D);
        } else {
          session.waitForBind(20_000).accept("smsc");
          binds.incrementAndGet();
        }
      } catch (Exception gone) {
        // The client binds again, unless the test is over.
      }
    }
  }

  private SubmitSmResult answer(SubmitSm pdu) throws Exception {
    requireNonNullElse(script.poll(), (Step) () -> {}).run();
    MessageId id = new MessageId(Integer.toString(ids.incrementAndGet()));
    accepted.add(pdu);
    return new SubmitSmResult(id, new OptionalParameter[0]);
  }

  @Override
  public void close() throws IOException {
    listener.close();
    socket.close();
  }
}
