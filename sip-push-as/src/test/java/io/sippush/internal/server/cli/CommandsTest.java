package io.sippush.internal.server.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.sippush.internal.server.Rig;
import java.io.ByteArrayInputStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CommandsTest {
  @TempDir static Path folder;
  private static Rig rig;

  private record Ran(int code, String out, String err) {}

  @BeforeAll
  static void start() throws Exception {
    rig = new Rig(folder, "");
  }

  @AfterAll
  static void stop() {
    rig.close();
  }

  private static Ran run(String input, StringWriter out, String... args) {
    StringWriter err = new StringWriter();
    Shell shell =
        new Shell(
            Map.of(),
            new ByteArrayInputStream(input.getBytes(UTF_8)),
            new PrintWriter(out),
            new PrintWriter(err),
            false,
            CompletableFuture::new);
    return new Ran(SipPush.run(shell, args), out.toString(), err.toString());
  }

  private static String[] args(String line) {
    return Stream.concat(
            Stream.of(line.split(" ")), Stream.of("--config", rig.configFile.toString()))
        .toArray(String[]::new);
  }

  private static Ran run(String line) {
    return run("tel:+1\ntel:+2\n", new StringWriter(), args(line));
  }

  @Test
  void sendWaitsShowsProgressAndStatusTellsTheStory() throws Exception {
    Rig.Phone bob = rig.register("bob");
    Path file = Files.write(folder.resolve("photo.png"), new byte[2 << 20]);
    Ran sent = run("send --to sip:bob@example.test --delivery confirmed --wait --progress " + file);
    assertThat(sent.code()).as(sent.err()).isZero();
    assertThat(sent.err()).contains("█ uploading 2.0 MiB of 2.0 MiB", "1 of 1 done");
    assertThat(bob.take().type()).isEqualTo("image/png");
    String id = sent.out().lines().findFirst().orElseThrow();
    assertThat(run("status " + id).out()).contains("delivered", "session");
    assertThat(run("cancel " + id).code()).isEqualTo(Exit.FAILED);
    assertThat(run("recipient sip:bob@example.test").out()).contains("registered");
    assertThat(run("charging --format jsonl").out()).contains(id);
    assertThat(run("send --to sip:bob@example.test -").code()).isZero();
    assertThat(bob.take().text()).isEqualTo("tel:+1\ntel:+2\n");
    assertThat(run("send --user narrow --app mms.ua --to sip:n@example.test " + file).err())
        .contains("413", "over 1024 bytes");
  }

  @Test
  void aWaitThatEndsFirstHasItsOwnCode() {
    Ran waited =
        run(
            "send --to sip:away@example.test --text hi --timeout 10ms --deliver-after "
                + Instant.now().plusSeconds(3600));
    assertThat(waited.code()).isEqualTo(Exit.PENDING);
    assertThat(run("cancel " + waited.out().lines().findFirst().orElseThrow()).out())
        .contains("cancelled");
    assertThat(run("send --to sip:away@example.test --text hi --ttl 1 --wait").code())
        .isEqualTo(Exit.FAILED);
  }

  @ParameterizedTest
  @CsvSource({
    "sned, 2, send",
    "send --to sip:a@b, 2, give the content",
    "send --to sip:a@b /no/file, 1, no such file",
    "status x, 1, 404",
    "status x --user who, 2, SIP_PUSH_SECRET",
    "serve, 1, data",
    "receive bob, 2, bob"
  })
  void aFailureIsOneLine(String line, int code, String words) {
    Ran ran = run(line);
    assertThat(ran.code()).isEqualTo(code);
    assertThat(ran.err().lines())
        .singleElement()
        .asString()
        .startsWith("sip-push: ")
        .contains(words);
  }

  @Test
  void theDirectoryIsManagedAndImported() {
    Path samples = Rig.ROOT.resolve("samples/config");
    assertThat(run("alias import " + samples.resolve("aliases.csv")).out()).contains("3");
    run("alias remove news-1001");
    run("alias set z tel:+9");
    assertThat(run("alias list").out().lines())
        .containsExactly(
            "news-1002  tel:+15555550100", "news-müller  sip:alice@example.test", "z  tel:+9");
    run("group import fans -");
    run("group change fans --add tel:+3 --remove tel:+1");
    assertThat(run("group list fans").out().lines()).containsExactly("tel:+2", "tel:+3");
    run("group remove fans");
    assertThat(run("group list").out()).isEmpty();
    run("rule import " + samples.resolve("rules.csv"));
    run("rule allow sip:alice@example.test --app mms.ua");
    run("rule remove sip:alice@example.test --initiator news");
    assertThat(run("rule list sip:alice@example.test").out().lines())
        .containsExactly("sip:alice@example.test  *  mms.ua  allow");
  }

  @Test
  void aHashedSecretLetsItsInitiatorIn(@TempDir Path other) throws Exception {
    String hash = run("hashed-secret\r\n", new StringWriter(), "hash-secret").out().strip();
    try (Rig hashed =
        new Rig(
            other,
            "  - {name: hashed, secret-hash: '" + hash + "'}\nmsrp: {listen: '127.0.0.1:0'}")) {
      assertThat(hashed.call("hashed", "POST /v1/pushes?app=a&to=sip:a@example.test", "x").status())
          .isEqualTo(202);
    }
  }

  @Test
  void receiveNeverUsesTheSendersNameAndKeepsItsInstance(@TempDir Path inbox) throws Exception {
    Set<String> instances = new HashSet<>();
    for (int round = 0; round < 2; round++) {
      StringWriter out = new StringWriter();
      CompletableFuture<Ran> receive =
          CompletableFuture.supplyAsync(
              () ->
                  run(
                      "",
                      out,
                      args("receive sip:eve@example.test --count 1 --dir " + inbox.resolve("in"))));
      await().atMost(Duration.ofSeconds(30)).until(() -> out.toString().contains("is registered"));
      instances.add(
          rig.call("GET /v1/recipients/sip:eve@example.test").at("/terminals/0/instance"));
      rig.call(
          "alerts",
          "POST /v1/pushes?app=mms.ua&to=sip:eve@example.test&mode=session",
          "\u001B[2J",
          "Content-Type",
          "text/plain",
          "Content-Disposition",
          "attachment; filename=\"../escaped\"");
      assertThat(receive.get(30, TimeUnit.SECONDS).out()).contains("?[2J");
    }
    assertThat(instances).singleElement().asString().startsWith("urn:uuid:");
    assertThat(inbox.toFile().list()).containsExactly("in");
    assertThat(inbox.resolve("in").toFile().list())
        .filteredOn(name -> name.matches("[\\d-]+\\.txt"))
        .hasSize(2);
  }
}
