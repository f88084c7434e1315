package io.sippush.internal.sip.jain;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.sippush.internal.sip.Timers;
import io.sippush.internal.sip.message.SipParser;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.SipResponse;
import io.sippush.internal.sip.transaction.ClientTransaction;
import io.sippush.internal.sip.transaction.Wire;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class JainTransactionLayerTest {
  private final ScheduledExecutorService loop = Executors.newSingleThreadScheduledExecutor();
  private final JainTransactionLayer layer =
      new JainTransactionLayer(
          new Timers() {
            @Override
            public Instant now() {
              return Instant.now();
            }

            @Override
            public Timer after(Duration delay, Runnable task) {
              Future<?> scheduled = loop.schedule(task, delay.toNanos(), TimeUnit.NANOSECONDS);
              return () -> scheduled.cancel(false);
            }
          },
          Duration.ofMillis(2));

  private record Silent(boolean isReliable) implements Wire {
    @Override
    public void send(byte[] bytes) {}
  }

  private record Idle(CompletableFuture<Boolean> timedOut) implements ClientTransaction.User {
    @Override
    public void sendRequest() {}

    @Override
    public void response(SipResponse response) {
      timedOut.complete(false);
    }

    @Override
    public void timeout() {
      timedOut.complete(true);
    }
  }

  @AfterEach
  void stopLoop() {
    loop.shutdownNow();
  }

  @ParameterizedTest
  @CsvSource({"MESSAGE, true", "MESSAGE, false", "INVITE, true", "INVITE, false"})
  void aTransactionThatTimesOutLeavesTheTableThoughNobodyAbandonsIt(String method, boolean reliable)
      throws Exception {
    byte[] bytes =
        (method + " sip:bob@example.test SIP/2.0\nVia: SIP/2.0/TCP a;branch=z9hG4bK1\n\n")
            .getBytes(UTF_8);
    SipRequest request = (SipRequest) SipParser.parse(bytes);
    Idle user = new Idle(new CompletableFuture<>());
    int begun =
        loop.submit(
                () -> {
                  layer.send(request, new Silent(reliable), user);
                  return layer.clientTransactions();
                })
            .get();

    assertThat(begun).isOne();
    assertThat(user.timedOut().get()).isTrue();
    await().until(() -> loop.submit(layer::clientTransactions).get() == 0);
  }
}
