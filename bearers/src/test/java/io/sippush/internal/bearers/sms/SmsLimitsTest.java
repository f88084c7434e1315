package io.sippush.internal.bearers.sms;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.sippush.internal.bearers.BearerLimitsFixture;
import io.sippush.internal.bearers.common.Notes;
import io.sippush.internal.gateway.bearer.Bearer;
import io.sippush.internal.gateway.bearer.Report;
import io.sippush.internal.gateway.model.Recipient;
import java.io.DataInputStream;
import java.io.IOException;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class SmsLimitsTest extends BearerLimitsFixture {
  private static final int SUBMIT_SM = 0x04;
  private static final int ENQUIRE_LINK = 0x15;
  private static final int RESPONSE = 0x80000000;
  private static final String NUMBER = "15550100";
  private static final Clock CLOCK = Clock.fixed(Instant.EPOCH, ZoneOffset.UTC);

  private final Notes notes = new Notes(news -> {}, CLOCK);
  private final BlockingQueue<List<Recipient>> calledBack = new LinkedBlockingQueue<>();
  private ServerSocket listener;
  private SmscAddress address;
  private SmsSettings settings;
  private SmsBearer bearer;

  @BeforeEach
  void open() throws IOException {
    listener = new ServerSocket(0, 1, LOOPBACK);
    listener.setSoTimeout(20_000);
    address = SmscAddress.parse("smpp://u:p@127.0.0.1:" + listener.getLocalPort());
    settings = SmsSettings.of(List.of(address));
    bearer =
        new SmsBearer(
            settings, notes, (id, receipt) -> {}, Optional.empty(), calledBack::add, CLOCK);
  }

  @AfterEach
  void close() throws IOException {
    listener.close();
    bearer.close();
  }

  private Optional<CompletableFuture<Report>> send(int size) throws Exception {
    byte[] content = new byte[size];
    return bearer.send(parcel("p", content), NUMBER, content).map(Bearer.Sending::report);
  }

  /** The next PDU, from its command_id on. */
  private static ByteBuffer read(Socket link) throws IOException {
    DataInputStream in = new DataInputStream(link.getInputStream());
    return ByteBuffer.wrap(in.readNBytes(in.readInt() - 4));
  }

  private static byte[] pdu(int length, int command, int sequence) {
    return ByteBuffer.allocate(length)
        .putInt(length)
        .putInt(command)
        .putInt(0)
        .putInt(sequence)
        .array();
  }

  private Socket acceptBind() throws IOException {
    Socket link = listener.accept();
    link.setSoTimeout(20_000);
    ByteBuffer bind = read(link);
    link.getOutputStream().write(pdu(17, RESPONSE | bind.getInt(0), bind.getInt(8)));
    return link;
  }

  /** Accepts the bind, and returns once a first submit_sm has come. */
  private Socket bound() throws IOException {
    bearer.start();
    Socket link = acceptBind();
    await().atMost(Duration.ofSeconds(20)).until(() -> !send(1).orElseThrow().isDone());
    assertThat(read(link).getInt()).isEqualTo(SUBMIT_SM);
    return link;
  }

  @Test
  void aPushTakesAtMostFourSms() throws Exception {
    assertThat(send(4 * 128 - WSP_HEAD)).isPresent();
    assertThat(send(4 * 128 - WSP_HEAD + 1)).isEmpty();
  }

  @Test
  void tenSubmitsAreUnansweredAnd128PushesWait() throws Exception {
    try (Socket link = bound()) {
      for (int n = 2; n <= 10 + 128; n++) {
        assertThat(send(1).orElseThrow()).isNotDone();
      }
      assertThat(send(1).orElseThrow())
          .isCompletedWithValueMatching(report -> report.detail().contains("room at an SMSC"));
      for (int n = 2; n <= 10; n++) {
        assertThat(read(link).getInt()).isEqualTo(SUBMIT_SM);
      }
      link.getOutputStream().write(pdu(16, ENQUIRE_LINK, 1));
      assertThat(read(link).getInt()).isEqualTo(RESPONSE | ENQUIRE_LINK);
    }
  }

  @Test
  void recipientsPastTheMostAreNotCalledBack() throws Exception {
    bearer.maxSentBack = 2;
    List<Recipient> waiting = Stream.of("tel:+1", "tel:+2", "tel:+3").map(Recipient::of).toList();
    for (Recipient to : waiting) {
      assertThat(
              bearer.send(parcel("p", to, new byte[1]), NUMBER, new byte[1]).orElseThrow().report())
          .isCompletedWithValueMatching(report -> report.detail().contains("an SMSC to be bound"));
    }

    bearer.start();
    try (Socket link = acceptBind()) {
      assertThat(calledBack.poll(20, TimeUnit.SECONDS)).isEqualTo(waiting.subList(0, 2));
    }
  }

  @Test
  void aPduOver128KibibytesEndsTheBind() throws IOException {
    try (Socket link = bound()) {
      link.getOutputStream().write(pdu(128 << 10, ENQUIRE_LINK, 1));
      assertThat(read(link).getInt()).isEqualTo(RESPONSE | ENQUIRE_LINK);
      link.getOutputStream().write(pdu((128 << 10) + 1, ENQUIRE_LINK, 2), 0, 16);
      assertThat(link.getInputStream().read()).isEqualTo(-1);
    }
  }

  @Test
  void aThrottledPushIsTriedAgain30Times() throws Exception {
    try (Smsc smsc = new Smsc(address, settings, receipt -> {}, () -> {}, Duration.ZERO)) {
      smsc.start();
      try (Socket link = acceptBind()) {
        Submit submit =
            new Submit(parcel("p", new byte[1]), NUMBER, ShortMessage.text("Hi"), "text", 0);
        await()
            .atMost(Duration.ofSeconds(20))
            .until(
                () ->
                    smsc.run(
                        session ->
                            submit.report.complete(submit.send(smsc, session, settings, CLOCK))));
        for (int tries = 1; tries <= 31; tries++) {
          byte[] throttled = pdu(16, RESPONSE | SUBMIT_SM, read(link).getInt(8));
          throttled[11] = 0x58; // ESME_RTHROTTLED
          link.getOutputStream().write(throttled);
        }
        assertThat(submit.report.get(20, TimeUnit.SECONDS).detail()).contains("0x00000058");
      }
    }
  }

  @Test
  void theLast4096EarlyReceiptsAreKept() {
    List<String> confirmed = new ArrayList<>();
    ReceiptBook book =
        new ReceiptBook(notes, (id, receipt) -> confirmed.add(id), Optional.empty(), CLOCK);
    IntStream.rangeClosed(1, 4097)
        .forEach(n -> book.hear(address, new Receipt(Integer.toString(n), "DELIVRD")));
    for (String id : List.of("1", "2")) {
      book.expect(
          address.toString(), List.of(id), parcel(id, new byte[1]), NUMBER, CLOCK.instant());
    }
    assertThat(confirmed).containsExactly("2");
  }

  @Test
  void atMost500000NotesAreKept() {
    Instant later = CLOCK.instant().plusSeconds(1);
    assertThat(IntStream.range(0, 500_000).allMatch(n -> notes.put(Integer.toString(n), "", later)))
        .isTrue();
    assertThat(notes.put("more", "", later)).isFalse();
    assertThat(notes.put("0", "changed", later)).isTrue();
  }
}
