package io.sippush.jainsip.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.internal.sip.transport.TransportAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class SendQueuesTest {
  private static final TransportAddress CORE = TransportAddress.parse("tcp://127.0.0.1:5060");

  private final SendQueues queues = new SendQueues(address -> address.equals(CORE.address()));
  private final CompletableFuture<Boolean> unblocked = new CompletableFuture<>();

  @AfterEach
  void close() {
    unblocked.complete(true);
    queues.close();
  }

  @Test
  void strangersThatBlockHoldUpNoCoreAndAtMost1024CallsWaitForThem() throws Exception {
    for (int port = 1; port <= 1024; port++) {
      assertThat(queues.add(TransportAddress.parse("tcp://127.0.0.2:" + port), unblocked::join))
          .isNotDone();
    }

    assertThat(queues.add(TransportAddress.parse("tcp://127.0.0.3:1"), () -> {}))
        .isCompletedExceptionally();
    queues.add(CORE, () -> {}).get(20, TimeUnit.SECONDS);
  }

  @Test
  void aBlockedCoreHoldsUpNoOtherAndAtMost65536CallsWaitInOrder() throws Exception {
    List<Integer> sent = new ArrayList<>();
    CompletableFuture<?> last = queues.add(CORE, unblocked::join);
    queues.add(CORE.withPort(5061), () -> {}).get(20, TimeUnit.SECONDS);

    for (int call = 1; call < 65_536; call++) {
      int number = call;
      last = queues.add(CORE, () -> sent.add(number));
    }
    assertThat(queues.add(CORE, () -> {})).isCompletedExceptionally();
    unblocked.complete(true);
    last.get(20, TimeUnit.SECONDS);

    assertThat(sent).hasSize(65_535).isSorted();
  }
}
