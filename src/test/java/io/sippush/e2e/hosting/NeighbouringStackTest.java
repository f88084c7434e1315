package io.sippush.e2e.hosting;

import static org.assertj.core.api.Assertions.assertThat;

import gov.nist.core.CommonLogger;
import gov.nist.core.StackLogger;
import gov.nist.javax.sip.parser.StringMsgParser;
import gov.nist.javax.sip.stack.ByteBufferFactory;
import io.sippush.e2e.agents.ChildJvm;
import io.sippush.receiver.PushReceiver;
import io.sippush.sender.Mode;
import io.sippush.sender.Push;
import io.sippush.sender.PushSender;
import io.sippush.testcore.TestCore;
import java.lang.reflect.Field;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.ExecutorService;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Our own endpoints beside an embedder's stack. Statics live once in a JVM, so each order gets one.
 */
class NeighbouringStackTest {
  static final class BothStacks {
    public static void main(String[] arguments) throws Exception {
      TestCore before = arguments[0].equals("ours-first") ? TestCore.builder().start() : null;
      // At this level the stack's classes print the messages that they are given, and ours too.
      StockStack stock =
          new StockStack(
              true,
              "LINGER_TIMER=5",
              "COMPUTE_CONTENT_LENGTH_FROM_MESSAGE_BODY=true",
              "stack.USE_DIRECT_BUFFERS=false",
              "TRACE_LEVEL=DEBUG",
              "DEBUG_LOG=debug.log");
      StackLogger logger = CommonLogger.legacyLogger;
      ExecutorService pool = stock.stack.getSelfRoutingThreadpoolExecutor();

      pushInBothModes(before == null ? TestCore.builder().start() : before);
      System.gc();
      System.runFinalization();

      System.out.println(
          List.of(
              "logger kept: "
                  + (logger == CommonLogger.legacyLogger
                      && logger.isLoggingEnabled(StackLogger.TRACE_DEBUG)),
              "linger: " + stock.stack.getConnectionLingerTimer(),
              "computes length: "
                  + field(StringMsgParser.class, "computeContentLengthFromMessage", null),
              "direct buffers: "
                  + field(ByteBufferFactory.class, "useDirect", ByteBufferFactory.getInstance()),
              "pool ended: " + pool.isShutdown()));
      System.exit(0);
    }

    private static Object field(Class<?> type, String name, Object of)
        throws ReflectiveOperationException {
      Field field = type.getDeclaredField(name);
      field.setAccessible(true);
      return field.get(of);
    }

    private static void pushInBothModes(TestCore core) throws Exception {
      String bob = "sip:bob@example.test";
      try (core;
          PushSender sender =
              PushSender.builder().identity("sip:psa@example.test").core(core.uri()).build();
          PushReceiver receiver =
              PushReceiver.builder()
                  .identity(bob)
                  .core(core.uri("tcp"))
                  .trustedSenders(any -> true)
                  .on("mms.ua", push -> {})
                  .build()) {
        receiver.registered().join();
        for (Mode mode : List.of(Mode.PAGER, Mode.SESSION)) {
          for (String to : List.of(bob, "sip:nobody-" + mode + "@example.test")) {
            Push push =
                Push.to(to).app("mms.ua").mode(mode).body("text/plain", new byte[9]).build();
            System.out.print(
                sender.send(push).result().join().outcome().getClass().getSimpleName() + " ");
          }
        }
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"ours-first", "theirs-first"})
  void neitherStackDisturbsTheOther(String order, @TempDir Path folder) throws Exception {
    assertThat(ChildJvm.run(folder, BothStacks.class, order))
        .contains(
            "Delivered Unavailable Delivered Unavailable [logger kept: true, linger: 5, computes length: true, direct buffers: false, pool ended: false]")
        .doesNotContain("Exception");
  }
}
