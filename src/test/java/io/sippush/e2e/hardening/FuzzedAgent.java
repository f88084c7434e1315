package io.sippush.e2e.hardening;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.ThrowableProxyUtil;
import ch.qos.logback.core.AppenderBase;
import io.sippush.gruu.Identity;
import io.sippush.internal.sip.message.MalformedMessageException;
import io.sippush.internal.sip.message.SipParser;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.SipResponse;
import io.sippush.internal.sip.transport.TransportAddress;
import io.sippush.receiver.PushReceiver;
import io.sippush.sender.PushSender;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import org.slf4j.LoggerFactory;

/**
 * A real agent, and the socket of its core, from which each input is sent as one datagram. An ERROR
 * in the log, a 500 that asks for no retry, and silence are findings.
 *
 * <p>So that inputs get past the transaction and dialog layers, {@code $N} in one stands for its
 * number, {@code $CORE} and {@code $PORT} for the core's address and port, and {@code $CALL} and
 * {@code $TAG} for those of the agent's latest SUBSCRIBE.
 */
final class FuzzedAgent implements FuzzTarget.Subject {
  private static final String PSA = "sip:psa@example.test";
  private static final String BOB = "sip:bob@example.test";
  private static final String[] LISTEN = {"udp://127.0.0.1:0", "tcp://127.0.0.1:0"};
  private static final String PING =
      """
      OPTIONS sip:ping@example.test SIP/2.0
      Via: SIP/2.0/UDP $CORE;rport;branch=z9hG4bKping$N
      From: <sip:core@example.test>;tag=1
      To: <sip:ping@example.test>
      Call-ID: ping$N
      CSeq: 1 OPTIONS

      """
          .replace("\n", "\r\n");

  // Holds the core's port for TCP too, so that a fetch or a session that goes there meets only us.
  private final ServerSocket streams = new ServerSocket(0, 50, InetAddress.getByName("127.0.0.1"));
  private final DatagramSocket core = new DatagramSocket(streams.getLocalSocketAddress());
  private final String coreAddress = "127.0.0.1:" + core.getLocalPort();
  private final DatagramPacket packet = new DatagramPacket(new byte[65_535], 65_535);
  private final List<String> findings = new CopyOnWriteArrayList<>();
  private final Logger root = (Logger) LoggerFactory.getLogger(Logger.ROOT_LOGGER_NAME);
  private final AppenderBase<ILoggingEvent> errors =
      new AppenderBase<>() {
        @Override
        protected void append(ILoggingEvent event) {
          if (event.getLevel() == Level.ERROR || hasCauseAtWarn(event)) {
            findings.add(
                event.getFormattedMessage()
                    + ThrowableProxyUtil.asString(event.getThrowableProxy()));
          }
        }
      };
  private Runnable stop = () -> {};
  private Runnable beforeInput = () -> {};
  private long count;
  private String call = "none";
  private String tag = "none";

  private FuzzedAgent() throws IOException {
    core.setSoTimeout(30_000);
    Confinement.allow(core.getLocalPort());
    new Thread(this::hangUpOnAll, "fuzz-core").start();
    errors.start();
    root.addAppender(errors);
  }

  private void hangUpOnAll() {
    try {
      while (true) {
        streams.accept().close();
      }
    } catch (IOException closed) {
      // The run is over.
    }
  }

  /** The transports log what escapes a handler as a warning. */
  private static boolean hasCauseAtWarn(ILoggingEvent event) {
    return event.getLevel() == Level.WARN && event.getThrowableProxy() != null;
  }

  static FuzzedAgent sender() throws IOException {
    FuzzedAgent fuzzed = new FuzzedAgent();
    PushSender sender =
        PushSender.builder().identity(PSA).core("sip:" + fuzzed.coreAddress).listen(LISTEN).build();
    fuzzed.stop = sender::close;
    fuzzed.beforeInput = () -> sender.watch(Identity.of(BOB));
    return fuzzed.connect(sender.sipAddresses());
  }

  static FuzzedAgent receiver() throws IOException {
    FuzzedAgent fuzzed = new FuzzedAgent();
    PushReceiver receiver =
        PushReceiver.builder()
            .identity(BOB)
            .core("sip:" + fuzzed.coreAddress)
            .listen(LISTEN)
            .sender(PSA)
            .instanceId("urn:uuid:00000000-0000-4000-8000-000000000001")
            .on("mms.ua", push -> {})
            .build();
    fuzzed.stop = receiver::close;
    return fuzzed.connect(receiver.sipAddresses());
  }

  private FuzzedAgent connect(List<String> addresses) throws IOException {
    TransportAddress agent = TransportAddress.parse(addresses.get(0));
    Confinement.allow(agent.port());
    core.connect(agent.socket());
    feed(new byte[0]);
    return this;
  }

  @Override
  public void feed(byte[] input) throws IOException {
    count++;
    beforeInput.run();
    send(filled(new String(input, ISO_8859_1)));
    send(filled(PING));
    while (!isAnswerToPing(receive())) {
      assertThat(findings).isEmpty();
    }
    assertThat(findings).isEmpty();
  }

  private byte[] filled(String text) {
    return text.replace("$N", Long.toString(count))
        .replace("$CORE", coreAddress)
        .replace("$PORT", Integer.toString(core.getLocalPort()))
        .replace("$CALL", call)
        .replace("$TAG", tag)
        .getBytes(ISO_8859_1);
  }

  private void send(byte[] bytes) throws IOException {
    core.send(new DatagramPacket(bytes, Math.min(bytes.length, 60_000)));
  }

  private byte[] receive() throws IOException {
    packet.setLength(packet.getData().length);
    core.receive(packet);
    return Arrays.copyOf(packet.getData(), packet.getLength());
  }

  private boolean isAnswerToPing(byte[] bytes) throws IOException {
    String text = new String(bytes, ISO_8859_1);
    if (!text.startsWith("SIP/2.0 ")) {
      answer(bytes);
      return false;
    }
    if (text.startsWith("SIP/2.0 500") && !text.contains("\r\nRetry-After:")) {
      findings.add(text);
    }
    return text.contains("\r\nCall-ID: ping" + count + "\r\n");
  }

  private void answer(byte[] bytes) throws IOException {
    SipRequest request;
    try {
      request = (SipRequest) SipParser.parse(bytes);
    } catch (MalformedMessageException e) {
      throw new AssertionError("the agent sent " + new String(bytes, ISO_8859_1), e);
    }
    if (request.is("SUBSCRIBE") && request.to().identity().equals(Optional.of(Identity.of(BOB)))) {
      call = request.callId();
      tag = request.headers().first("From").orElseThrow().replaceFirst(".*;tag=", "");
    }
    SipResponse response = request.response(200).tagged("core").with("Expires", "3600");
    String contact =
        request.is("REGISTER")
            ? request.headers().first("Contact").orElseThrow()
            : "<sip:" + coreAddress + ">";
    if (!request.is("ACK")) {
      send(response.with("Contact", contact).encode());
    }
  }

  @Override
  public void close() throws IOException {
    stop.run();
    root.detachAppender(errors);
    core.close();
    streams.close();
  }
}
