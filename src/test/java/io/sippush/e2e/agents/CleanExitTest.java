package io.sippush.e2e.agents;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.netty.buffer.ByteBufAllocator;
import io.sippush.receiver.PushReceiver;
import io.sippush.sender.Mode;
import io.sippush.sender.Push;
import io.sippush.sender.PushSender;
import io.sippush.testcore.TestCore;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Semaphore;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CleanExitTest {
  /** Returns from main without System.exit. */
  static final class Program {
    public static void main(String[] arguments) throws Exception {
      String psa = "sip:psa@example.test";
      Semaphore arrived = new Semaphore(0);
      try (TestCore core = TestCore.builder().start();
          PushSender sender = PushSender.builder().identity(psa).core(core.uri()).build()) {
        core.attach(psa, sender.sipAddresses().get(0));
        try (PushReceiver receiver =
            PushReceiver.builder()
                .identity("sip:bob@example.test")
                .core(core.uri())
                .sender(psa)
                .on("mms.ua", push -> arrived.release())
                .build()) {
          receiver.registered().join();
          for (Mode mode : List.of(Mode.PAGER, Mode.INDIRECT, Mode.SESSION)) {
            sender.send(
                Push.to("sip:bob@example.test")
                    .app("mms.ua")
                    .mode(mode)
                    .body("text/plain", new byte[9])
                    .build());
            arrived.acquire();
          }
        }
      }
      System.out.println("three pushes arrived");
    }
  }

  @Test
  void jvmExitsByItselfOnceBothAgentsAreClosed(@TempDir Path folder) throws Exception {
    assertThat(ChildJvm.run(folder, Program.class)).contains("three pushes arrived");
  }

  @Test
  void leakCheckNoticesABufferThatIsNotReleased() {
    try (Leaks leaks = new Leaks()) {
      ByteBufAllocator.DEFAULT.directBuffer(1).touch("leaked on purpose");
      await().until(() -> leaks.found().toString().contains("leaked on purpose"));
    }
  }
}
