package io.sippush.internal.gateway.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.sippush.internal.gateway.access.Initiators;
import io.sippush.internal.gateway.model.PushRef;
import io.sippush.internal.gateway.model.Readiness;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

class InboxTest {
  private final Inbox inbox = new Inbox(new Initiators());

  private void ask() {
    inbox.become(Readiness.READY);
    inbox.cancel(null, new PushRef.PushId("p"), List.of());
  }

  @Test
  void gatheringEndsWithTheLastRequestThatWasExpected() throws InterruptedException {
    AtomicLong atTheEnd = new AtomicLong();
    Thread engine =
        Workers.start(
            "engine",
            () -> {
              inbox.gather(3, System.nanoTime() + Duration.ofHours(1).toNanos());
              atTheEnd.set(inbox.requests());
            });
    for (int i = 0; i < 3; i++) {
      inbox.tell(turn -> {});
      await().until(() -> engine.getState() == Thread.State.TIMED_WAITING);
      ask();
    }
    engine.join();

    assertThat(atTheEnd).hasValue(3);
  }

  @Test
  void gatheringEndsAtItsDeadlineIfTooFewCome() {
    ask();
    long deadline = System.nanoTime() + Duration.ofMillis(1).toNanos();
    inbox.gather(2, deadline);

    assertThat(System.nanoTime() - deadline).isNotNegative();
  }
}
