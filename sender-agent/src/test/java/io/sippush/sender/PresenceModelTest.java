package io.sippush.sender;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.util.ResourceLeakDetector;
import io.sippush.internal.sip.testing.ManualTimers;
import io.sippush.sender.model.ModelLink;
import io.sippush.sender.model.ModelRun;
import io.sippush.sender.model.ModelRun.Promise;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/**
 * Runs the sender against modelled cores, over a real connection and on a clock that the test
 * moves. It uses only the public API, so it runs against any release. {@code -Dmodel.seeds} and
 * {@code -Dmodel.first} choose the seeds; a single seed that fails tells its whole story.
 */
class PresenceModelTest {
  private static final int SEEDS = Integer.getInteger("model.seeds", 2160);
  private static final int FIRST = Integer.getInteger("model.first", 0);
  private static final int SEEDS_TO_A_SENDER = 720;

  /** The seconds of each retry period at which things can happen: close together, then apart. */
  private static final List<Integer> MOMENTS = List.of(0, 1, 3, 10, 30, 40, 70);

  private static final int LIVELY_SECONDS = 7200;
  private static final int QUIET_SECONDS = 7200;

  private final Map<Promise, List<Integer>> seedsThatBreak = new EnumMap<>(Promise.class);
  private final Map<Promise, String> examples = new EnumMap<>(Promise.class);
  private long delivered;
  private long secondsProvenAbsent;

  private final ResourceLeakDetector.Level leakDetection = ResourceLeakDetector.getLevel();

  /** Tracing every buffer would take most of the time. */
  @BeforeEach
  void stopTracingBuffers() {
    ResourceLeakDetector.setLevel(ResourceLeakDetector.Level.DISABLED);
  }

  @AfterEach
  void traceBuffersAgain() {
    ResourceLeakDetector.setLevel(leakDetection);
  }

  @Test
  @Timeout(value = 30, unit = TimeUnit.MINUTES)
  void pushesAreSentInTimeOnlyToTheirUserAndRarelyToTheAbsent() throws IOException {
    for (int first = FIRST; first < FIRST + SEEDS; first += SEEDS_TO_A_SENDER) {
      for (ModelRun run : run(first, Math.min(SEEDS_TO_A_SENDER, FIRST + SEEDS - first))) {
        run.broken
            .keySet()
            .forEach(
                promise ->
                    seedsThatBreak
                        .computeIfAbsent(promise, none -> new ArrayList<>())
                        .add(run.seed));
        run.broken.forEach(examples::putIfAbsent);
        delivered += run.delivered;
        secondsProvenAbsent += run.secondsProvenAbsent;
      }
    }

    assertThat(seedsThatBreak).as(() -> String.join("\n\n", examples.values())).isEmpty();
    // A model in which nothing happens would keep every promise.
    assertThat(delivered).as("pushes delivered").isGreaterThanOrEqualTo(2000L * (SEEDS / 1000));
    assertThat(secondsProvenAbsent)
        .as("time with a user proven absent")
        .isGreaterThanOrEqualTo(50_000L * (SEEDS / 1000));
  }

  private static Collection<ModelRun> run(int first, int count) throws IOException {
    ManualTimers clock = new ManualTimers();
    Map<Integer, ModelRun> runs = new ConcurrentSkipListMap<>();
    try (ModelLink link = new ModelLink()) {
      PushSender.Builder builder =
          PushSender.builder()
              .identity("sip:psa@example.test")
              .core(link.uri())
              .contentUrl("http://content.test/c")
              .onPresence(
                  user ->
                      Optional.ofNullable(runs.get(ModelRun.seedOf(user.user().toString())))
                          .ifPresent(run -> run.onPresence(user)))
              .callbackExecutor(Runnable::run);
      builder.settings.endpoint.timers(clock);
      try (PushSender sender = builder.build()) {
        IntStream.range(first, first + count)
            .forEach(seed -> runs.put(seed, new ModelRun(seed, sender, SEEDS == 1)));
        sender.send(SenderFixture.push("sip:connect@example.test", 1).build());
        link.accept();
        settle(link, runs);
        long now = 0;
        for (int period = 0; period < LIVELY_SECONDS + QUIET_SECONDS; period += ModelRun.RETRY) {
          for (int moment : MOMENTS) {
            clock.advance(period + moment - now);
            now = period + moment;
            for (ModelRun run : runs.values()) {
              run.tick(now, period < LIVELY_SECONDS);
            }
            settle(link, runs);
          }
        }
      }
    }
    return runs.values();
  }

  /** Reports go before pushes, until nobody has anything left to say at this moment. */
  private static void settle(ModelLink link, Map<Integer, ModelRun> runs) throws IOException {
    for (int round = 0; round < 1000; round++) {
      link.settle(
          request -> {
            ModelRun run = runs.get(ModelRun.seedOf(request.header("To")));
            if (run == null) {
              request.respond("200 OK");
            } else {
              run.answer(request);
            }
          });
      if (runs.values().stream().filter(run -> run.report(link) || run.push()).count() == 0) {
        return;
      }
    }
    throw new AssertionError("the sender and the core keep each other busy for ever");
  }
}
