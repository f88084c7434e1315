package io.sippush.receiver;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.sippush.internal.sip.testing.ManualTimers;
import io.sippush.internal.sip.testing.Raw;
import io.sippush.internal.sip.testing.RawPeer;
import io.sippush.internal.sip.transport.TransportAddress;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.time.Duration;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.io.TempDir;

/** A receiver whose core is a pair of bare sockets, and whose clock is moved by hand. */
abstract class ReceiverFixture {
  static final String BOB = "sip:bob@example.test";
  static final String PSA = "sip:psa@example.test";
  static final String INSTANCE = "urn:uuid:00000000-0000-4000-8000-000000000001";
  static final String GRUU = BOB + ";gr=" + INSTANCE;
  static final String TEXT = "Content-Type: text/plain";

  @TempDir Path spool;
  final RawPeer core = new RawPeer();
  final ManualTimers clock = new ManualTimers();
  final BlockingQueue<String> heard = new LinkedBlockingQueue<>();
  PushReceiver receiver;
  int port;
  String coreParameters = "";

  /** Takes text, and notes it or the reason why it did not come. */
  class Reader implements PushHandler {
    @Override
    public void handle(ReceivedPush push) throws IOException {
      heard.add(new String(push.bytes(), ISO_8859_1));
    }

    @Override
    public List<String> acceptTypes() {
      return List.of("text/*");
    }

    @Override
    public void failed(PushOffer offer, String reason) {
      heard.add("failed: " + reason);
    }
  }

  void start(Consumer<PushReceiver.Builder> change) throws IOException {
    PushReceiver.Builder builder =
        PushReceiver.builder()
            .identity(BOB)
            .core(core.uri() + coreParameters)
            .sender(PSA)
            .instanceId(INSTANCE)
            .spool(spool)
            .keepAlive(Duration.ZERO)
            .on("mms.ua", new Reader());
    builder.settings.endpoint.timers(clock);
    change.accept(builder);
    receiver = builder.build();
    port =
        receiver.sipAddresses().stream()
            .mapToInt(address -> TransportAddress.parse(address).port())
            .findFirst()
            .orElse(0);
  }

  void startRegistered(Consumer<PushReceiver.Builder> change) throws Exception {
    start(change);
    grant(core.take("REGISTER"), 3600);
    core.take("OPTIONS").respond("200 OK");
    get(receiver.registered());
  }

  static void grant(Raw register, long seconds, String... headers) {
    String contact =
        "Contact: %s;expires=%d;pub-gruu=\"%s\";temp-gruu=\"sip:t1@example.test;gr\""
            .formatted(register.header("Contact"), seconds, GRUU);
    register.respond(
        "200 OK", Stream.concat(Stream.of(contact), Arrays.stream(headers)).toArray(String[]::new));
  }

  /** Closes the receiver, answering all that it sends on its way out. */
  void close() throws Exception {
    CompletableFuture<Void> closed =
        CompletableFuture.runAsync(receiver::close, task -> new Thread(task).start());
    await()
        .atMost(Duration.ofSeconds(30))
        .pollInterval(Duration.ofMillis(5))
        .until(
            () -> {
              Stream.of("REGISTER", "BYE")
                  .flatMap(method -> core.seen(method).stream())
                  .forEach(ReceiverFixture::acceptIfStillThere);
              return closed.isDone();
            });
    get(closed);
  }

  private static void acceptIfStillThere(Raw request) {
    try {
      request.respond("200 OK");
    } catch (UncheckedIOException closed) {
      // Its connection has gone, so nobody waits for the answer.
    }
  }

  @AfterEach
  void stop() throws Exception {
    if (receiver != null) {
      close();
    }
    core.close();
    await().pollDelay(Duration.ZERO).untilAsserted(() -> assertThat(spool).isEmptyDirectory());
  }

  void advance(long seconds) {
    core.sync(port);
    clock.advance(seconds);
    core.sync(port);
  }

  /**
   * A push from the trusted sender for {@code mms.ua}, unless the headers say otherwise. A bare
   * name leaves a field out.
   */
  String request(String method, String body, String... headers) {
    Stream<String> usual =
        Stream.of(
                "P-Asserted-Identity: <" + PSA + ">",
                "Accept-Contact: *;+g.oma.pusheventapp=\"mms.ua\"",
                "Contact: <" + core.uri() + ">")
            .filter(
                field ->
                    Arrays.stream(headers)
                        .noneMatch(
                            given -> given.startsWith(field.substring(0, field.indexOf(':')))));
    return core.request(
        method,
        GRUU,
        body,
        Stream.concat(usual, Arrays.stream(headers).filter(field -> field.contains(":")))
            .toArray(String[]::new));
  }

  Raw message(String body, String... headers) {
    return core.ask(port, request("MESSAGE", body, headers));
  }

  static int status(Raw response) {
    return Integer.parseInt(response.startLine().substring(8, 11));
  }

  String next() throws InterruptedException {
    return heard.poll(20, TimeUnit.SECONDS);
  }

  /** Pushes are handed over in order, so one more shows that nothing else was. */
  void nothingMoreIsHeard() throws InterruptedException {
    message("last", TEXT);
    assertThat(next()).isEqualTo("last");
  }

  static <T> T get(CompletableFuture<T> future) throws Exception {
    return future.get(20, TimeUnit.SECONDS);
  }

  static String hex(String algorithm, String text) throws NoSuchAlgorithmException {
    return HexFormat.of()
        .formatHex(MessageDigest.getInstance(algorithm).digest(text.getBytes(UTF_8)));
  }
}
