package io.sippush.internal.server.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.internal.gateway.engine.Workers;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class FatalErrorsTest {
  @Test
  void theServerHaltsForAThreadOfTheGatewayOrForAnErrorAndForNothingElse() {
    AtomicInteger halts = new AtomicInteger();
    FatalErrors handler = new FatalErrors(halts::incrementAndGet);

    handler.uncaughtException(new Thread("other"), new IllegalStateException());
    assertThat(halts).hasValue(0);
    handler.uncaughtException(Workers.start("engine", () -> {}), new IllegalStateException());
    handler.uncaughtException(new Thread("other"), new OutOfMemoryError());
    assertThat(halts).hasValue(2);
  }
}
