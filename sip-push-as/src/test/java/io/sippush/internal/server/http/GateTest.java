package io.sippush.internal.server.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.sippush.internal.gateway.access.Initiator;
import io.sippush.internal.gateway.access.Secret;
import io.sippush.internal.gateway.model.Refusal.Reason;
import io.sippush.internal.gateway.model.RefusedException;
import io.sippush.internal.server.config.Config.Login;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionService;
import java.util.concurrent.ExecutorCompletionService;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The check stands in for a slow hash: it lasts until the test lets it end. */
class GateTest {
  private static final Initiator ALERTS = Initiator.builder("alerts", Secret.plain("x")).build();

  private final CompletableFuture<Boolean> hashed = new CompletableFuture<>();
  private final AtomicInteger checks = new AtomicInteger();
  private final ExecutorService workers = Executors.newCachedThreadPool();
  private final CompletionService<Integer> statuses = new ExecutorCompletionService<>(workers);
  private volatile String right = "right";
  private final Gate gate =
      new Gate(
          (name, secret, source) -> {
            checks.incrementAndGet();
            if (name.equals("slow")) {
              hashed.join();
            }
            if (!secret.equals(right)) {
              throw Reason.UNAUTHENTICATED.at("Authorization", "Wrong.");
            }
            return ALERTS;
          });

  @AfterEach
  void endChecks() {
    hashed.complete(true);
    workers.shutdown();
  }

  private int logIn(String name, String secret, int host) throws UnknownHostException {
    try {
      gate.admit(new Login(name, secret), InetAddress.getByName("127.0.0." + host));
      return 200;
    } catch (RefusedException e) {
      return e.refusal().reason().httpStatus();
    }
  }

  private void begin(String secret, int host) {
    statuses.submit(() -> logIn("slow", secret, host));
  }

  private void awaitChecks(int count) {
    await().atMost(Duration.ofSeconds(20)).until(() -> checks.get() == count);
  }

  @Test
  void anAddressHasOneGuessAtATimeAndKeepsNobodyElseOut() throws Exception {
    begin("guess", 1);
    awaitChecks(1);

    assertThat(logIn("slow", "another", 1)).isEqualTo(429);
    assertThat(logIn("plain", "right", 1)).isEqualTo(200);
    begin("right", 2);
    awaitChecks(3);
    hashed.complete(true);
    assertThat(List.of(statuses.take().get(), statuses.take().get()))
        .containsExactlyInAnyOrder(401, 200);
    assertThat(logIn("slow", "another", 1)).isEqualTo(401);
  }

  @Test
  void past32ChecksOnlyProvenLoginsPass() throws Exception {
    logIn("plain", "right", 99);
    IntStream.rangeClosed(1, 32).forEach(host -> begin("guess", host));
    awaitChecks(1 + 32);

    assertThat(logIn("slow", "guess", 33)).isEqualTo(503);
    assertThat(logIn("plain", "right", 33)).isEqualTo(200);
  }

  @ParameterizedTest
  @CsvSource({"right,200", "guess,401"})
  void atMost256CallsWaitForTheVerdictOnTheSameSecret(String secret, int status) throws Exception {
    IntStream.range(0, 1 + 256 + 1).forEach(n -> begin(secret, 1));

    assertThat(statuses.take().get()).isEqualTo(503);
    hashed.complete(true);
    for (int n = 0; n < 1 + 256; n++) {
      assertThat(statuses.take().get()).isEqualTo(status);
    }
    assertThat(checks).hasValue(1);
  }

  @Test
  void onlyTheSecretThatWasLastRightIsCheckedOnTheNetworkThread() throws Exception {
    logIn("plain", "right", 1);
    logIn("plain", "guess", 1);
    assertThat(gate.isQuick(new Login("plain", "right"))).isTrue();
    assertThat(gate.isQuick(new Login("plain", "guess"))).isFalse();

    right = "reloaded";
    assertThat(logIn("plain", "right", 1)).isEqualTo(401);
    assertThat(gate.isQuick(new Login("plain", "right"))).isFalse();
  }
}
