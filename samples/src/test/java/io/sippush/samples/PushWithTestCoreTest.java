package io.sippush.samples;

import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.receiver.PushReceiver;
import io.sippush.sender.Outcome;
import io.sippush.testcore.Fault;
import io.sippush.testcore.TestCore;
import io.sippush.testcore.TestCoreExtension;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** How to test an application of your own against the test core. */
@ExtendWith(TestCoreExtension.class)
class PushWithTestCoreTest {
  @ParameterizedTest
  @ValueSource(ints = {5, 1000})
  void pushReachesTheApplication(int length, TestCore core) throws Exception {
    String text = "x".repeat(length);
    CompletableFuture<String> shown = new CompletableFuture<>();
    try (PushReceiver receiver = ReceivePushes.start(core.uri(), shown::complete)) {
      receiver.registered().join();

      assertThat(SendOnePush.send(core.uri(), text)).isInstanceOf(Outcome.Delivered.class);
      assertThat(shown.get(20, TimeUnit.SECONDS)).isEqualTo(text);
    }
  }

  @Test
  void busyCoreDefersThePush(TestCore core) throws Exception {
    core.inject(Fault.answer("MESSAGE", 500, "Retry-After: 30"));

    Outcome.Deferred deferred = (Outcome.Deferred) SendOnePush.send(core.uri(), "hello");

    assertThat(deferred.retryAfter()).contains(Duration.ofSeconds(30));
    assertThat(core.await(packet -> packet.is("MESSAGE")).body()).asString().isEqualTo("hello");
  }
}
