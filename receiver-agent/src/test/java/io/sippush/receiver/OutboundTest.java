package io.sippush.receiver;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.sippush.internal.sip.testing.Raw;
import io.sippush.internal.sip.testing.RawPeer;
import java.net.Socket;
import java.security.NoSuchAlgorithmException;
import java.time.Duration;
import java.util.HexFormat;
import java.util.concurrent.atomic.AtomicLong;
import javax.net.ssl.SSLContext;
import org.junit.jupiter.api.Test;

/** RFC 5626, against a core of bare sockets. */
class OutboundTest extends ReceiverFixture {
  private static final String CONFIRMED = "Require: outbound";
  private static final String STUN_REQUEST = "\0\1\0\0!\022\244B";

  private Raw registerOver(String transport, String... granted) throws Exception {
    coreParameters = ";transport=" + transport;
    start(builder -> builder.outbound(true));
    return completeRegistration(granted);
  }

  private Raw completeRegistration(String... granted) throws Exception {
    Raw register = core.take("REGISTER");
    grant(register, 3600, granted);
    core.take("OPTIONS sip:psa").respond("200 OK");
    get(receiver.registered());
    return register;
  }

  /** Returns once the receiver has worked through what came before, and the timers that are due. */
  private void sync(Socket connection) {
    for (int round = 0; round < 3; round++) {
      RawPeer.write(connection, core.request("OPTIONS", GRUU, ""));
      core.take("SIP/2.0 200");
    }
  }

  private Socket pong() throws InterruptedException {
    Socket connection = core.takePing();
    RawPeer.write(connection, "\r\n");
    sync(connection);
    return connection;
  }

  private void pass(Socket connection, long seconds) {
    clock.advance(seconds);
    sync(connection);
  }

  /** The receiver notices a failure on its own thread, and books the REGISTER only then. */
  private long secondsUntilRegister() {
    AtomicLong tenths = new AtomicLong();
    await()
        .atMost(Duration.ofSeconds(50))
        .pollInterval(Duration.ofMillis(5))
        .until(
            () -> {
              clock.advance(Duration.ofMillis(100));
              tenths.incrementAndGet();
              return !core.waiting("REGISTER").isEmpty();
            });
    return tenths.get() / 10;
  }

  @Test
  void itRegistersItsConnectionListensNowhereAndTakesPushesThere() throws Exception {
    Raw register = registerOver("tcp", CONFIRMED);
    Socket connection = pong();

    RawPeer.write(connection, request("MESSAGE", "hello", TEXT));

    assertThat(next()).isEqualTo("hello");
    assertThat(receiver.sipAddresses()).isEmpty();
    assertThat(register.header("Contact"))
        .startsWith("<sip:bob@127.0.0.1:" + connection.getPort() + ";transport=tcp>;+sip.instance=")
        .endsWith(";reg-id=1");
    assertThat(register.header("Supported")).isEqualTo("gruu, path, outbound");
  }

  @Test
  void withoutAGruuItsContactAsksTheProxyToStayOnTheFlow() throws Exception {
    coreParameters = ";transport=tcp";
    start(builder -> builder.outbound(true));

    core.take("REGISTER").respond("200 OK");

    assertThat(core.take("OPTIONS sip:psa").header("Contact"))
        .contains(";transport=tcp;ob>")
        .doesNotContain("reg-id");
  }

  @Test
  void itPingsWithinTheFlowTimerAndOpensAnotherFlowWhenAPongIsMissing() throws Exception {
    Raw first = registerOver("tcp", CONFIRMED, "Flow-Timer: 50");
    Socket connection = pong();

    pass(connection, 39);
    assertThat(core.waitingPings()).isZero();
    pass(connection, 11);
    core.takePing();
    pass(connection, 9);
    assertThat(core.waiting("REGISTER")).isEmpty();
    secondsUntilRegister();
    Raw second = completeRegistration(CONFIRMED);

    assertThat(core.takePing().getPort()).isNotEqualTo(connection.getPort());
    assertThat(second.header("Call-ID")).isEqualTo(first.header("Call-ID"));
    assertThat(second.header("Contact"))
        .endsWith(";reg-id=1")
        .isNotEqualTo(first.header("Contact"));
    await().until(connection::isClosed);
  }

  @Test
  void silenceProvesNothingOfACoreThatPromisedNoPong() throws Exception {
    registerOver("tcp");
    Socket connection = core.takePing();

    pass(connection, 10);
    pass(connection, 120);

    assertThat(core.takePing()).isSameAs(connection);
    assertThat(core.waiting("REGISTER")).isEmpty();
  }

  @Test
  void aSlowAnswerThroughSuchACoreDoesNotCostTheFlowEither() throws Exception {
    coreParameters = ";transport=tcp";
    start(builder -> builder.outbound(true).settings.endpoint.t1(Duration.ofMillis(200)));
    Raw register = core.take("REGISTER");
    grant(register, 3600);
    Raw slow = core.take("OPTIONS sip:psa");

    for (int unanswered = 0; unanswered < 3; unanswered++) {
      core.takePing();
    }
    slow.respond("200 OK");
    receiver.refresh();

    assertThat(core.take("REGISTER").header("Contact")).isEqualTo(register.header("Contact"));
  }

  @Test
  void flowsThatFailBeforeTheyHaveWorkedAreOpenedMoreAndMoreSlowly() throws Exception {
    registerOver("tcp", CONFIRMED);
    long pause = 0;

    for (int failure = 1; failure <= 4; failure++) {
      Socket connection = core.takePing();
      connection.shutdownOutput();
      await().until(connection::isClosed);
      pause = secondsUntilRegister();
      completeRegistration(CONFIRMED);
    }

    assertThat(pause).isGreaterThanOrEqualTo(8);
  }

  @Test
  void aFirstHopWithoutOutboundGetsAnOrdinaryRegisterOnTheSameConnection() throws Exception {
    coreParameters = ";transport=tcp";
    start(builder -> builder.outbound(true));
    Raw refused = core.take("REGISTER");

    refused.respond("439 First Hop Lacks Outbound Support");
    Raw plain = completeRegistration();

    assertThat(plain.header("Contact") + ";reg-id=1").isEqualTo(refused.header("Contact"));
    assertThat(plain.header("Supported")).isEqualTo("gruu");
  }

  @Test
  void overUdpItSendsStunAndRegistersAgainWhenANatMovesIt() throws Exception {
    registerOver("udp", CONFIRMED);

    answerStun(40_000);
    advance(29);
    answerStun(40_000);
    advance(29);
    assertThat(core.waiting("REGISTER")).isEmpty();
    answerStun(40_001);
    advance(1);

    assertThat(core.take("REGISTER").header("Contact")).endsWith(";reg-id=1");
  }

  @Test
  void stunGoesOnlyToACoreThatHasConfirmedOutboundAndIsGivenUpAfterSevenTries() throws Exception {
    registerOver("udp");
    advance(60);
    assertThat(core.seen(STUN_REQUEST)).isEmpty();
    receiver.refresh();
    completeRegistration(CONFIRMED);

    secondsUntilRegister();

    assertThat(core.seen(STUN_REQUEST)).hasSize(7);
  }

  /**
   * A success response with SOFTWARE, which needs padding, and XOR-MAPPED-ADDRESS for 192.0.2.1.
   */
  private void answerStun(int mappedPort) {
    Raw request = core.take(STUN_REQUEST);
    String attributes =
        "8022000178000000" + "002000080001%04xe112a643".formatted(mappedPort ^ 0x2112);
    request
        .replyPath()
        .accept(
            "\1\1\0\024"
                + request.text().substring(4)
                + new String(HexFormat.of().parseHex(attributes), ISO_8859_1));
  }

  @Test
  void tlsSettingsThatCouldNotTakeEffectAreRefused() {
    assertThatThrownBy(() -> start(builder -> builder.tls(context())))
        .hasMessageContaining("no core is reached by TLS");
    assertThatThrownBy(() -> start(builder -> builder.listen("tls://127.0.0.1:0")))
        .hasMessageContaining("with a certificate");
  }

  private static SSLContext context() {
    try {
      return SSLContext.getDefault();
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException(e);
    }
  }
}
