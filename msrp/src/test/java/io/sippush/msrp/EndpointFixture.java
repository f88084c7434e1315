package io.sippush.msrp;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.io.TempDir;

/** Endpoints on a clock that the test moves, and a check that they leave nothing behind. */
abstract class EndpointFixture {
  static final InetSocketAddress ANY_PORT =
      new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
  static final String TYPE = "application/octet-stream";
  static final TransferResult CONFIRMED = new TransferResult.Confirmed();

  record Delivery(ReceivedFile file, byte[] content) {}

  @TempDir Path folder;
  final BlockingQueue<Delivery> deliveries = new LinkedBlockingQueue<>();
  final FileHandler keep =
      file -> {
        deliveries.add(new Delivery(file, Files.readAllBytes(file.path())));
        return CompletableFuture.completedFuture(null);
      };

  private final AtomicLong clock = new AtomicLong();
  private final Deque<AutoCloseable> resources = new ArrayDeque<>();

  @AfterEach
  void leavesNothingBehind() throws Exception {
    while (!resources.isEmpty()) {
      resources.pop().close();
    }
    assertThat(spooled()).isEmpty();
    assertThat(Thread.getAllStackTraces().keySet())
        .noneMatch(thread -> thread.getName().startsWith("msrp-"));
  }

  @AfterAll
  static void leaksNoBuffer() {
    assertThat(LeakCheck.collect()).isEmpty();
  }

  <T extends AutoCloseable> T closing(T resource) {
    resources.push(resource);
    return resource;
  }

  MsrpEndpoint endpoint(UnaryOperator<MsrpEndpoint.Builder> settings) throws IOException {
    MsrpEndpoint.Builder builder =
        MsrpEndpoint.builder().spool(folder.resolve("spool")).threads(2, 2).nanoTime(clock::get);
    return closing(settings.apply(builder).build());
  }

  MsrpEndpoint listening() throws IOException {
    return endpoint(builder -> builder.listen(ANY_PORT));
  }

  MsrpEndpoint connecting() throws IOException {
    return endpoint(builder -> builder);
  }

  void advance(Duration time) {
    clock.addAndGet(time.toNanos());
  }

  /** Moves the clock in steps, for a timer whose start the test cannot see. */
  void advanceUntil(Duration step, Callable<Boolean> fired) {
    await()
        .atMost(Duration.ofSeconds(60))
        .until(
            () -> {
              advance(step);
              return fired.call();
            });
  }

  List<Path> spooled() throws IOException {
    try (Stream<Path> files = Files.list(Files.createDirectories(folder.resolve("spool")))) {
      return files.toList();
    }
  }

  FileTransfer answer(MsrpEndpoint receiver, byte[] offer, FileHandler handler) throws Exception {
    return get(receiver.readOffer(offer, List.of("*")).answer("alice", file -> true, handler));
  }

  /** Runs one offer and answer to its end, and returns the sender's results. */
  List<TransferResult> push(MsrpEndpoint sender, MsrpEndpoint receiver, OutgoingFile... files)
      throws Exception {
    try (FileOffer offer = get(sender.offer(List.of(files)));
        FileTransfer answer = answer(receiver, offer.sdp(), keep)) {
      offer.start(answer.sdp());
      return get(offer.finished());
    }
  }

  Delivery delivery() throws InterruptedException {
    return requireNonNull(deliveries.poll(60, TimeUnit.SECONDS), "Nothing was delivered");
  }

  static <T> T get(CompletableFuture<T> future) throws Exception {
    return future.get(60, TimeUnit.SECONDS);
  }

  static TransferResult result(FileTransfer transfer) throws Exception {
    return get(transfer.results().get(0));
  }

  static byte[] random(int size) {
    byte[] bytes = new byte[size];
    new Random(size).nextBytes(bytes);
    return bytes;
  }

  static byte[] bytes(String text) {
    return text.getBytes(UTF_8);
  }

  static String sha1(byte[] content) throws NoSuchAlgorithmException {
    return HexFormat.ofDelimiter(":")
        .withUpperCase()
        .formatHex(MessageDigest.getInstance("SHA-1").digest(content));
  }

  static byte[] sdp(int port, String... attributes) {
    String head = "v=0\r\no=- 1 1 IN IP4 127.0.0.1\r\ns=-\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\n";
    return bytes(
        head
            + "m=message "
            + port
            + " TCP/MSRP *\r\n"
            + Stream.of(attributes)
                .map(line -> "a=" + line + "\r\n")
                .collect(Collectors.joining()));
  }

  static List<String> lines(MsrpSession session) {
    return List.of(new String(session.sdp(), UTF_8).split("\r\n"));
  }

  static String path(MsrpSession session) {
    return lines(session).stream()
        .filter(line -> line.startsWith("a=path:"))
        .findFirst()
        .orElseThrow()
        .substring(7);
  }

  static byte[] edited(MsrpSession session, String regex, String replacement) {
    return bytes(new String(session.sdp(), UTF_8).replaceAll(regex, replacement));
  }
}
