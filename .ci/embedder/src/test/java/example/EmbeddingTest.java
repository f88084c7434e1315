package example;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.sippush.receiver.PushReceiver;
import io.sippush.sender.Outcome;
import io.sippush.sender.Push;
import io.sippush.sender.PushSender;
import io.sippush.testcore.TestCore;
import io.sippush.testcore.TestCoreExtension;
import java.io.File;
import java.sql.Driver;
import java.util.List;
import java.util.ServiceLoader;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.slf4j.spi.SLF4JServiceProvider;

class EmbeddingTest {
  private static final String EXPECTED =
      "(feature-tags|gruu|msrp|outbound-http|sip-endpoint|sender-agent|receiver-agent|test-core"
          + "|netty|jetty|jakarta.servlet-api|jain-sip|dnsjava|apache-mime4j-core|commons-io"
          + "|woodstox-core|stax2-api|caffeine|error_prone_annotations|jspecify|slf4j-api"
          + "|junit|opentest4j|apiguardian)-.*";

  @Test
  @ExtendWith(TestCoreExtension.class)
  void aPushIsDelivered(TestCore core) throws Exception {
    String psa = "sip:psa@example.test";
    String bob = "sip:bob@example.test";
    byte[] text = "hello".getBytes(UTF_8);
    CompletableFuture<byte[]> received = new CompletableFuture<>();
    try (PushSender sender = PushSender.builder().identity(psa).core(core.uri()).build();
        PushReceiver receiver =
            PushReceiver.builder()
                .identity(bob)
                .core(core.uri())
                .sender(psa)
                .on("mms.ua", push -> received.complete(push.bytes()))
                .build()) {
      receiver.registered().get(60, SECONDS);

      Push push = Push.to(bob).app("mms.ua").body("text/plain", text).build();

      assertInstanceOf(
          Outcome.Delivered.class, sender.send(push).result().get(60, SECONDS).outcome());
      assertArrayEquals(text, received.get(60, SECONDS));
    }
  }

  @Test
  void noDatabaseCommandLineOrLoggingBackEndComesAlong() {
    List<String> jars =
        Stream.of(System.getProperty("java.class.path").split(File.pathSeparator))
            .map(path -> new File(path).getName())
            .filter(name -> name.endsWith(".jar"))
            .toList();

    assertTrue(jars.stream().anyMatch(name -> name.startsWith("sender-agent-")), jars::toString);
    assertEquals(List.of(), jars.stream().filter(name -> !name.matches(EXPECTED)).toList());
    assertEquals(0, ServiceLoader.load(Driver.class).stream().count());
    assertEquals(0, ServiceLoader.load(SLF4JServiceProvider.class).stream().count());
  }
}
