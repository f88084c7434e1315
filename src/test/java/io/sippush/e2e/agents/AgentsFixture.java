package io.sippush.e2e.agents;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.sippush.gruu.Identity;
import io.sippush.internal.sip.transport.TransportAddress;
import io.sippush.receiver.PushHandler;
import io.sippush.receiver.PushReceiver;
import io.sippush.sender.Attempt;
import io.sippush.sender.Mode;
import io.sippush.sender.Outcome;
import io.sippush.sender.Presence;
import io.sippush.sender.Push;
import io.sippush.sender.PushSender;
import io.sippush.sender.Result;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.awaitility.core.ThrowingRunnable;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;

/** Starts agents, and fails a test that leaves a thread, a spool file or a Netty buffer behind. */
public abstract class AgentsFixture {
  protected static final String PSA = "sip:psa@example.test";
  protected static final String BOB = "sip:bob@example.test";
  protected static final String TYPE = "application/octet-stream";
  protected static final Duration PATIENCE = Duration.ofSeconds(30);
  private static Leaks leaks;

  @TempDir protected Path folder;
  @TempDir Path spool;
  protected final App app = new App();
  protected PushSender sender;
  private final Deque<AutoCloseable> open = new ArrayDeque<>();
  private final Set<Thread> earlier = Set.copyOf(Thread.getAllStackTraces().keySet());

  @BeforeAll
  static void watchBuffers() {
    leaks = new Leaks();
  }

  @AfterAll
  static void noBufferHasLeaked() {
    try (Leaks watched = leaks) {
      assertThat(watched.found()).isEmpty();
    }
  }

  @AfterEach
  void nothingIsLeft() throws Exception {
    while (!open.isEmpty()) {
      open.pop().close();
    }
    eventually(() -> assertThat(spool).isEmptyDirectory());
    eventually(
        () ->
            assertThat(Thread.getAllStackTraces().keySet())
                .filteredOn(thread -> !earlier.contains(thread))
                .extracting(Thread::getName)
                // The JDK's, the test tools', and Netty's shared one, which ends after an idle
                // second.
                .filteredOn(
                    name ->
                        !name.matches(
                            "(?i)(awaitility|junit|process reaper|globalEventExecutor|CompletableFutureDelay|ForkJoinPool).*"))
                .isEmpty());
  }

  /** Closes this after the test, before whatever was opened earlier. */
  protected <T extends AutoCloseable> T closing(T resource) {
    open.push(resource);
    return resource;
  }

  protected void startSender(String core, Consumer<PushSender.Builder> change) throws IOException {
    PushSender.Builder builder =
        PushSender.builder().identity(PSA).core(core).fetchGrace(Duration.ZERO);
    change.accept(builder);
    sender = closing(builder.build());
  }

  protected int senderPort() {
    return TransportAddress.parse(sender.sipAddresses().get(0)).port();
  }

  /** Bob's {@code n}th terminal, with the handler on {@code mms.ua}. */
  protected PushReceiver.Builder terminal(String core, int n, PushHandler handler) {
    return PushReceiver.builder()
        .identity(BOB)
        .core(core)
        .sender(PSA)
        .instanceId(instance(n))
        .spool(spool)
        .on("mms.ua", handler);
  }

  protected static String instance(int n) {
    return "urn:uuid:00000000-0000-4000-8000-%012d".formatted(n);
  }

  protected static String gruu(int n) {
    return BOB + ";gr=" + instance(n);
  }

  /** Starts a terminal, and waits until it has negotiated with the sender. */
  protected PushReceiver register(PushReceiver.Builder terminal) throws Exception {
    PushReceiver receiver = closing(terminal.build());
    assertThat(get(receiver.registered()).senders()).hasSize(1);
    return receiver;
  }

  protected void awaitPresence(Predicate<Presence> wanted) {
    eventually(() -> assertThat(sender.presence(Identity.of(BOB))).matches(wanted));
  }

  /** Pushes to Bob inline, by indirection and in a session, and checks what {@link #app} gets. */
  protected void pushInAllThreeWays(int sessionSize) throws Exception {
    delivers(Mode.AUTO, 200, Mode.PAGER, Outcome.Evidence.TERMINAL);
    delivers(Mode.AUTO, 20_000, Mode.INDIRECT, Outcome.Evidence.TERMINAL);
    delivers(Mode.SESSION, sessionSize, Mode.SESSION, Outcome.Evidence.CONFIRMED);
  }

  private void delivers(Mode asked, int size, Mode used, Outcome.Evidence evidence)
      throws Exception {
    Result result = send(push(BOB, size).mode(asked).id("p" + size).name("a b.bin"));
    assertThat(result.outcome()).isEqualTo(delivered(evidence));
    assertThat(result.attempts()).extracting(Attempt::mode).containsExactly(used);
    assertThat(app.take()).isEqualTo(new App.Got("p" + size, PSA, TYPE, "a b.bin", hash(size)));
  }

  protected Result send(Push.Builder push) throws Exception {
    return get(sender.send(push.build()).result());
  }

  protected static Push.Builder push(String to, int size) {
    return Push.to(to).app("mms.ua").body(TYPE, content(size));
  }

  protected static byte[] content(int size) {
    byte[] bytes = new byte[size];
    new Random(size).nextBytes(bytes);
    return bytes;
  }

  protected static String hash(int size) {
    return App.hash(content(size));
  }

  protected static Outcome delivered(Outcome.Evidence evidence) {
    return new Outcome.Delivered(evidence, Optional.empty());
  }

  protected static <T> T get(CompletableFuture<T> future) throws Exception {
    return future.get(PATIENCE.toSeconds(), TimeUnit.SECONDS);
  }

  protected static void eventually(ThrowingRunnable assertion) {
    await()
        .atMost(PATIENCE)
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(20))
        .untilAsserted(assertion);
  }
}
