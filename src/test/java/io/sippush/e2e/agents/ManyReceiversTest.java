package io.sippush.e2e.agents;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.management.UnixOperatingSystemMXBean;
import io.sippush.internal.sip.testing.FreePorts;
import io.sippush.receiver.PushHandler;
import io.sippush.receiver.PushReceiver;
import io.sippush.sender.Mode;
import io.sippush.sender.Outcome;
import io.sippush.testcore.TestCore;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** The receivers of one JVM share their threads, and nothing else. */
class ManyReceiversTest extends AgentsFixture {
  private TestCore core;

  @BeforeEach
  void startCore() throws IOException {
    core = closing(TestCore.builder().start());
    startSender(core.uri(), builder -> {});
    core.attach(PSA, sender.sipAddresses().get(0));
  }

  private PushReceiver.Builder user(int n, PushHandler handler) {
    return terminal(core.uri("tcp"), n, handler)
        .identity("sip:u" + n + "@example.test")
        .outbound(true);
  }

  private static long descriptors() {
    return ((UnixOperatingSystemMXBean) ManagementFactory.getOperatingSystemMXBean())
        .getOpenFileDescriptorCount();
  }

  private void pushEachWay(int n) throws Exception {
    for (Mode mode : List.of(Mode.PAGER, Mode.INDIRECT, Mode.SESSION)) {
      assertThat(send(push("sip:u" + n + "@example.test", 100).mode(mode)).outcome())
          .isInstanceOf(Outcome.Delivered.class);
      assertThat(app.take().hash()).isEqualTo(hash(100));
    }
  }

  @Test
  void aHundredThatEachTakePushesInEveryWayAddFewThreads() throws Exception {
    register(user(0, app));
    pushEachWay(0);
    int threads = Thread.activeCount();
    long descriptors = descriptors();

    for (int n = 1; n <= 100; n++) {
      register(user(n, app));
    }
    // One socket each, and its other end at the core.
    assertThat(descriptors() - descriptors).isLessThan(220);
    for (int n = 1; n <= 100; n++) {
      pushEachWay(n);
    }

    assertThat(Thread.activeCount() - threads).isLessThan(50);
  }

  @Test
  void closingOneFreesItsPortAndLeavesTheOthersRunning() throws Exception {
    String address = "127.0.0.1:" + FreePorts.next();
    register(user(0, app));

    for (int again = 0; again < 20; again++) {
      register(terminal(core.uri(), 1, app).listen("udp://" + address, "tcp://" + address)).close();
    }

    pushEachWay(0);
  }

  @Test
  void handlersThatBlockHoldUpNoOtherReceiver() throws Exception {
    CountDownLatch blocked = new CountDownLatch(40);
    CompletableFuture<Boolean> released = new CompletableFuture<>();
    try {
      for (int n = 1; n <= 40; n++) {
        register(
            user(
                n,
                push -> {
                  blocked.countDown();
                  released.join();
                }));
        send(push("sip:u" + n + "@example.test", 10));
      }
      assertThat(blocked.await(30, TimeUnit.SECONDS)).isTrue();

      register(user(0, app));
      pushEachWay(0);
    } finally {
      released.complete(true);
    }
  }
}
