package io.sippush.bench;

import io.sippush.featuretags.PushResource;
import io.sippush.internal.gateway.Gateway;
import io.sippush.internal.gateway.access.Initiator;
import io.sippush.internal.gateway.access.Secret;
import io.sippush.internal.gateway.model.Accepted;
import io.sippush.internal.gateway.model.Address;
import io.sippush.internal.gateway.model.Answer;
import io.sippush.internal.gateway.model.Body;
import io.sippush.internal.gateway.model.GatewayListener;
import io.sippush.internal.gateway.model.GatewaySettings;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.model.Refusal;
import io.sippush.internal.gateway.model.State;
import io.sippush.internal.gateway.model.Submission;
import io.sippush.internal.http.AddressGuard;
import io.sippush.internal.http.GuardedHttpClient;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Shows that the gateway's costs and heap do not grow with its backlog. It measures at a tenth of
 * the backlog and at all of it, on real SQLite with no network.
 *
 * <pre>
 * java -Xmx256m -cp ... io.sippush.bench.BacklogBenchmark [PUSHES [RECIPIENTS [FOLDER]]]
 * </pre>
 *
 * The defaults are a million pushes, each to a recipient of its own, in a temporary folder.
 */
public final class BacklogBenchmark {
  private static final int CONCURRENCY = 256;
  private static final int ROUNDS = 5;
  private static final int RETURNING_PUSHES = 100;
  private static final int PRESENT_USERS = 10_000;
  private static final Initiator INITIATOR =
      Initiator.builder("bench", Secret.plain("bench")).build();
  private static final PushResource RESOURCE = PushResource.of("mms.ua");
  private static final Body BODY = new Body.Bytes(new byte[200]);

  private record Figures(
      double acceptMicros, double drainMillis, double deliveredPerSecond, double heapMebibytes) {}

  private final Semaphore finished = new Semaphore(0);
  private final BacklogBearer bearer = new BacklogBearer();
  private final int recipients;
  private final int sampleSize;
  private long submitted;
  private int held;

  private BacklogBenchmark(int recipients, int sampleSize) {
    this.sampleSize = sampleSize;
    this.recipients = recipients;
  }

  public static void main(String[] args) throws IOException {
    int pushes = args.length > 0 ? Integer.parseInt(args[0]) : 1_000_000;
    int recipients = args.length > 1 ? Integer.parseInt(args[1]) : pushes;
    Path folder =
        args.length > 2
            ? Files.createTempDirectory(Path.of(args[2]), "backlog")
            : Files.createTempDirectory("backlog");
    try {
      new BacklogBenchmark(recipients, Math.max(1, pushes / 100)).run(folder, pushes);
    } finally {
      try (Stream<Path> files = Files.walk(folder)) {
        for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
          Files.delete(file);
        }
      }
    }
  }

  private void run(Path folder, int pushes) {
    GatewayListener listener =
        new GatewayListener() {
          @Override
          public void finished(String initiator, String id, State state, Duration sinceAccepted) {
            finished.release(state == State.DELIVERED ? 1 : 0);
          }
        };
    GatewaySettings settings =
        GatewaySettings.builder().maxWaitingPerRecipient(Integer.MAX_VALUE).build();
    try (GuardedHttpClient http = GuardedHttpClient.builder(AddressGuard.allowing()).build();
        Gateway gateway =
            Gateway.builder(folder, http).settings(settings).listener(listener).open()) {
      gateway.start(bearer);
      IntStream.range(0, PRESENT_USERS).forEach(i -> bearer.register(user("present", i)));
      deliver(gateway, 5 * sampleSize);
      System.out.printf(
          Locale.ROOT,
          "heap limit %d MiB, %d absent recipients, medians of %d rounds%n",
          Runtime.getRuntime().maxMemory() >> 20,
          recipients,
          ROUNDS);
      System.out.println("  waiting   accept (us)   drain 100 (ms)   delivered/s   heap (MiB)");
      Figures small = measure(gateway, pushes / 10);
      Figures large = measure(gateway, pushes);
      print(
          "ratio",
          new Figures(
              large.acceptMicros / small.acceptMicros,
              large.drainMillis / small.drainMillis,
              large.deliveredPerSecond / small.deliveredPerSecond,
              large.heapMebibytes / small.heapMebibytes));
    }
  }

  /** Fills the backlog up to a size; the last pushes of the filling are the timed ones. */
  private Figures measure(Gateway gateway, int backlog) {
    int sample = Math.max(1, Math.min(sampleSize, (backlog - held) / ROUNDS));
    hold(gateway, backlog - held - ROUNDS * sample);
    double accept = median(() -> timed(() -> hold(gateway, sample))) / 1e3 / sample;
    double drain = median(() -> drainOneUser(gateway)) / 1e6;
    double delivered = sampleSize * 1e9 / median(() -> timed(() -> deliver(gateway, sampleSize)));
    ManagementFactory.getMemoryMXBean().gc();
    double heap = ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed() / 1048576.0;
    Figures figures = new Figures(accept, drain, delivered, heap);
    print(Long.toString(gateway.load().pending()), figures);
    return figures;
  }

  /**
   * Recipients come in a scattered order, as they do in life, which is the hard case for an index.
   */
  private void hold(Gateway gateway, int count) {
    submit(gateway, count, i -> user("absent", (int) (held++ * 2_654_435_761L % recipients)));
  }

  private void deliver(Gateway gateway, int count) {
    submit(gateway, count, i -> user("present", i % PRESENT_USERS));
    awaitDelivered(count);
  }

  private long drainOneUser(Gateway gateway) {
    Recipient user = user("returning", (int) submitted);
    submit(gateway, RETURNING_PUSHES, i -> user);
    return timed(
        () -> {
          bearer.register(user);
          awaitDelivered(RETURNING_PUSHES);
        });
  }

  private void submit(Gateway gateway, int count, IntFunction<Recipient> to) {
    Semaphore window = new Semaphore(CONCURRENCY);
    Queue<Refusal> refusals = new ConcurrentLinkedQueue<>();
    for (int i = 0; i < count; i++) {
      window.acquireUninterruptibly();
      Recipient recipient = to.apply(i);
      Submission push =
          Submission.builder(
                  List.of(new Address.Direct(recipient.uri(), recipient)),
                  RESOURCE,
                  "text/plain",
                  BODY)
              .pushId(submitted++ + "@bench")
              .build();
      gateway
          .submit(INITIATOR, push)
          .thenAccept(
              answer -> {
                if (answer instanceof Answer.Refused<Accepted> refused) {
                  refusals.add(refused.refusal());
                }
                window.release();
              });
    }
    window.acquireUninterruptibly(CONCURRENCY);
    if (!refusals.isEmpty()) {
      throw new IllegalStateException(refusals.size() + " pushes were refused: " + refusals.peek());
    }
  }

  private void awaitDelivered(int count) {
    try {
      if (!finished.tryAcquire(count, 2, TimeUnit.MINUTES)) {
        throw new IllegalStateException(
            "only " + finished.availablePermits() + " of " + count + " pushes were delivered");
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new IllegalStateException(e);
    }
  }

  private static Recipient user(String kind, int number) {
    return new Recipient("sip:" + kind + number + "@example.test");
  }

  private static long timed(Runnable work) {
    long start = System.nanoTime();
    work.run();
    return System.nanoTime() - start;
  }

  private static double median(Supplier<Long> nanos) {
    return Stream.generate(nanos).limit(ROUNDS).sorted().toList().get(ROUNDS / 2).doubleValue();
  }

  private static void print(String label, Figures f) {
    System.out.printf(
        Locale.ROOT,
        "%9s %13.2f %16.2f %13.2f %12.2f%n",
        label,
        f.acceptMicros,
        f.drainMillis,
        f.deliveredPerSecond,
        f.heapMebibytes);
  }
}
