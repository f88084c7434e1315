package io.sippush.e2e.server;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.sippush.internal.sip.testing.Certificates;
import io.sippush.internal.sip.testing.FreePorts;
import io.sippush.receiver.PushReceiver;
import io.sippush.sender.Outcome;
import io.sippush.sender.Push;
import io.sippush.sender.PushSender;
import io.sippush.testcore.TestCore;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Instant;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.function.Function;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(300)
class PackagedServerTest {
  @TempDir Path folder;

  private void assertOneLine(Packaged command, int code, String... words) throws Exception {
    try (command) {
      assertThat(command.exitCode()).as(command.err()).isEqualTo(code);
      assertThat(command.err().lines()).singleElement().asString().contains(words);
    }
  }

  @Test
  void theDemoDeliversAFileAndFitsOneHundredColumns() throws Exception {
    Files.write(folder.resolve("file"), new byte[3 << 20]);
    try (Packaged demo = new Packaged(folder, "demo", "file")) {
      assertThat(demo.exitCode()).as(demo.out() + demo.err()).isZero();
      assertThat(demo.err()).isEmpty();
      assertThat(demo.out())
          .contains(
              "REGISTER",
              "OPTIONS",
              "MESSAGE",
              "HTTP GET",
              "INVITE",
              "MSRP SEND ×",
              "1-3145728/3145728",
              "Status: pending");
      assertThat(demo.out().lines()).allMatch(line -> line.length() <= 100);
    }
  }

  @Test
  void theJarHasNoLog4j() throws IOException {
    try (ZipFile jar = new ZipFile(Packaged.JAR.toFile())) {
      assertThat(jar.stream()).noneMatch(entry -> entry.getName().startsWith("org/apache/log4j/"));
    }
  }

  @Test
  void commandsFindTheServerInItsFolderAndASecondServerIsRefused() throws Exception {
    try (TestCore core = TestCore.builder().start();
        Packaged server = Packaged.serve(folder, Packaged.config(core.uri())).behind(core);
        Packaged receive = new Packaged(folder, "receive", "--core", core.uri(), "--count", "1");
        Packaged send =
            new Packaged(
                folder, "send", "--to", "sip:bob@example.test", "--text", "Hello", "--wait")) {
      assertThat(send.exitCode()).as(send.err()).isZero();
      assertThat(receive.exitCode()).isZero();
      assertThat(folder.resolve(receive.printed("(received/\\S+)"))).hasContent("Hello");
      assertThat(
              PosixFilePermissions.toString(
                  Files.getPosixFilePermissions(folder.resolve("data/initiator.secret"))))
          .isEqualTo("rw-------");
      assertOneLine(
          new Packaged(folder, "serve", "--config", "config.yaml"),
          1,
          folder.getFileName() + "/data");
      assertThat(server.err() + send.err() + receive.err()).isEmpty();
    }
  }

  @Test
  void whatCannotStartSaysWhyInOneLine() throws Exception {
    assertOneLine(Packaged.serve(folder, "\nresourses: [a]"), 2, "config.yaml:2:", "resources");
    assertOneLine(new Packaged(folder, "status", "x"), 3, "sip-push serve");
    try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      String address = "127.0.0.1:" + taken.getLocalPort();
      String config = Packaged.config(address);
      assertOneLine(
          Packaged.serve(
              folder, config.replace("api: {listen: \"127.0.0.1:0", "api: {listen: \"" + address)),
          1,
          address,
          "api.listen");
      assertOneLine(
          Packaged.serve(folder, config.replace("tcp://127.0.0.1:0", "tcp://" + address)),
          1,
          address,
          "sip.listen");
      assertOneLine(new Packaged(folder, "core", "--listen", address), 1, address, "--listen");
    }
  }

  @Test
  void aSilentCoreIsAWarningAndABodyLargerThanTheHeapIsStored() throws Exception {
    long size = 256 << 20;
    Path file = folder.resolve("large");
    try (RandomAccessFile sparse = new RandomAccessFile(file.toFile(), "rw")) {
      sparse.setLength(size);
    }
    try (DatagramSocket silent = new DatagramSocket(0, InetAddress.getLoopbackAddress());
        Packaged server =
            Packaged.serve(
                folder,
                Packaged.config("127.0.0.1:" + silent.getLocalPort()) + Packaged.INITIATOR)) {
      String url =
          server.api()
              + "/v1/pushes?app=a&to=sip:bob@example.test&deliver-after="
              + Instant.now().plusSeconds(3600);
      HttpResponse<String> accepted =
          Packaged.send(Packaged.request(url).POST(HttpRequest.BodyPublishers.ofFile(file)));
      assertThat(
              Packaged.send(
                      Packaged.request(
                          server.api() + accepted.headers().firstValue("Location").orElseThrow()))
                  .body())
          .contains("\"size\":" + size);
      await().until(() -> !server.err().isEmpty());
      assertThat(server.err().lines()).singleElement().asString().contains("WARN", "sip.cores");
    }
  }

  @Test
  void sigtermRefusesNewWorkFinishesTheOldAndExitsZero() throws Exception {
    CountDownLatch handling = new CountDownLatch(1);
    CompletableFuture<Void> release = new CompletableFuture<>();
    try (TestCore core = TestCore.builder().start();
        Packaged server =
            Packaged.serve(folder, Packaged.config(core.uri()) + Packaged.INITIATOR).behind(core);
        PushReceiver bob =
            PushReceiver.builder()
                .identity("sip:bob@example.test")
                .core(core.uri())
                .sender("sip:psa@example.test")
                .on(
                    "a",
                    push -> {
                      handling.countDown();
                      release.join();
                    })
                .build()) {
      bob.registered().join();
      String health = server.printed("admin +(\\S+)\n") + "/health/";
      HttpRequest.Builder push =
          Packaged.request(
                  server.api()
                      + "/v1/pushes?app=a&to=sip:bob@example.test&delivery=confirmed-with-response")
              .POST(HttpRequest.BodyPublishers.ofString("x"));
      String status = Packaged.send(push).headers().firstValue("Location").orElseThrow();
      try {
        handling.await();
        server.process.toHandle().destroy();
        await().until(() -> Packaged.send(Packaged.request(health + "ready")).statusCode() == 503);
        assertThat(Packaged.send(Packaged.request(health + "live")).statusCode()).isEqualTo(200);
        HttpResponse<String> refused = Packaged.send(push);
        assertThat(refused.statusCode()).isEqualTo(503);
        assertThat(refused.headers().firstValue("Retry-After")).isPresent();
      } finally {
        release.complete(null);
      }
      assertThat(server.exitCode()).isZero();
      assertThat(server.err()).isEmpty();
      try (Packaged again = new Packaged(folder, "serve", "--config", "config.yaml")) {
        assertThat(Packaged.send(Packaged.request(again.api() + status)).body())
            .contains("\"state\":\"delivered\"", "\"attempt-count\":1");
      }
    }
  }

  @Test
  void receiveTakesPushesOverTlsAndDropsAndAddsResourcesWhileItRuns() throws Exception {
    Certificates.writePem(
        Certificates.create(folder, "localhost"),
        folder.resolve("core.pem"),
        folder.resolve("core.key"));
    String address = "127.0.0.1:" + FreePorts.next();
    String psa = "127.0.0.1:" + FreePorts.next();
    String tlsPort = Integer.toString(FreePorts.next());
    Files.writeString(
        folder.resolve("tls.yaml"),
        "sip: {cores: 'sip:localhost:"
            + tlsPort
            + ";transport=tls', tls: {certificate: core.pem, key: core.key}}");
    try (Packaged core =
            new Packaged(
                folder,
                "core",
                "--listen",
                address,
                "--config",
                "tls.yaml",
                "--certificate",
                "core.pem",
                "--key",
                "core.key",
                "--attach",
                "sip:psa@example.test=udp://" + psa);
        PushSender sender =
            PushSender.builder()
                .identity("sip:psa@example.test")
                .core(address)
                .listen("udp://" + psa)
                .regEvent(false)
                .build()) {
      core.printed("(is ready)");
      assertOneLine(
          new Packaged(folder, "receive", "--trust", "core.pem"), 2, "no core is reached by TLS");
      assertOneLine(
          new Packaged(
              folder,
              "receive",
              "--core",
              "tls://localhost:" + tlsPort,
              "--trust",
              "core.pem",
              "--listen",
              "tls://127.0.0.1:0"),
          2,
          "needs --certificate");
      try (Packaged receive =
          new Packaged(
              folder,
              "receive",
              "--core",
              "tls://localhost:" + tlsPort,
              "--trust",
              "core.pem",
              "--app",
              "mms.ua,wml.ua",
              "--commands")) {
        Function<String, Outcome> push =
            app ->
                sender
                    .send(
                        Push.to("sip:bob@example.test")
                            .app(app)
                            .body("text/plain", app.getBytes(UTF_8))
                            .build())
                    .result()
                    .join()
                    .outcome();

        receive
            .process
            .getOutputStream()
            .write("drop nothing.ua\nDROP mms.ua\r\nadd ulp.ua\n".getBytes(UTF_8));
        receive.process.getOutputStream().close();
        receive.printed("(Registered for wml.ua, ulp.ua)");

        assertThat(push.apply("ulp.ua")).isInstanceOf(Outcome.Delivered.class);
        assertThat(push.apply("mms.ua")).isNotInstanceOf(Outcome.Delivered.class);
        receive.printed("(\"ulp.ua\")");
        assertThat(receive.err()).contains("nothing.ua is not one of [mms.ua, wml.ua]");
      }
    }
  }
}
