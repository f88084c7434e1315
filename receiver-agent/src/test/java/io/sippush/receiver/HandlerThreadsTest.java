package io.sippush.receiver;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.sippush.internal.sip.Threads;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class HandlerThreadsTest {
  @Test
  void aReceiverRunsEightTasksAtOnceAndAllReceiversThePoolsSize() {
    ExecutorService shared = Threads.elasticPool("test", 12);
    AtomicInteger first = new AtomicInteger();
    AtomicInteger second = new AtomicInteger();
    CompletableFuture<Boolean> released = new CompletableFuture<>();

    for (AtomicInteger begun : List.of(first, second)) {
      HandlerThreads receiver = new HandlerThreads(shared);
      for (int task = 0; task < 20; task++) {
        receiver.execute(
            () -> {
              begun.incrementAndGet();
              released.join();
            });
      }
    }

    await().until(() -> first.get() + second.get() >= 12);
    assertThat(List.of(first.get(), second.get())).containsExactly(8, 4);
    released.complete(true);
    await().until(() -> first.get() + second.get() == 40);
    shared.shutdown();
  }
}
