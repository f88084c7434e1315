package io.sippush.e2e.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.sippush.testcore.TestCore;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;

/** One process of the packaged jar, with what it prints kept in files. */
public final class Packaged implements AutoCloseable {
  static final Path ROOT = Path.of(System.getProperty("project.root"));
  public static final Path JAR = ROOT.resolve("sip-push-as/target/sip-push.jar");
  static final HttpClient HTTP =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
  public static final String INITIATOR = "initiators: [{name: a, secret: b}]\n";

  public final Process process;
  private final Path out;
  private final Path err;

  public Packaged(Path folder, String... args) throws IOException {
    this(JAR, folder, args);
  }

  /** Runs another build, such as that of an earlier release. */
  public Packaged(Path jar, Path folder, String... args) throws IOException {
    List<String> command =
        new ArrayList<>(
            List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xmx128m",
                "-XX:TieredStopAtLevel=1",
                "-XX:+UseSerialGC",
                "-XX:-UsePerfData",
                "-Djava.io.tmpdir=" + folder,
                "-jar",
                jar.toString()));
    command.addAll(List.of(args));
    out = Files.createTempFile(folder, "out", null);
    err = Files.createTempFile(folder, "err", null);
    process =
        new ProcessBuilder(command)
            .directory(folder.toFile())
            .redirectOutput(out.toFile())
            .redirectError(err.toFile())
            .start();
  }

  /** A configuration on free ports, whose data folder is the default one. */
  public static String config(String core) {
    return """
        sip: {listen: [udp://127.0.0.1:0, tcp://127.0.0.1:0], cores: "%s"}
        msrp: {listen: "127.0.0.1:0"}
        api: {listen: "127.0.0.1:0"}
        content: {listen: "127.0.0.1:0"}
        admin: {listen: "127.0.0.1:0"}
        outbound-http: {allow: 127.0.0.1}
        """
        .formatted(core);
  }

  public static Packaged serve(Path folder, String config) throws IOException {
    return serve(JAR, folder, config);
  }

  public static Packaged serve(Path jar, Path folder, String config) throws IOException {
    Files.writeString(folder.resolve("config.yaml"), config);
    return new Packaged(jar, folder, "serve", "--config", "config.yaml");
  }

  /** Waits for the server, and attaches it to the core. */
  public Packaged behind(TestCore core) {
    core.attach("sip:psa@example.test", printed("(?s) on (udp://[\\d.:]+).*is ready"));
    return this;
  }

  /** Waits for output that matches, and returns its first group. */
  public String printed(String pattern) {
    return await()
        .atMost(Duration.ofSeconds(90))
        .pollInterval(Duration.ofMillis(20))
        .failFast(
            () ->
                assertThat(process.isAlive() || Pattern.compile(pattern).matcher(out()).find())
                    .as(err())
                    .isTrue())
        .until(
            () -> Pattern.compile(pattern).matcher(out()).results().findFirst(),
            Optional::isPresent)
        .orElseThrow()
        .group(1);
  }

  public static HttpRequest.Builder request(String url) {
    return HttpRequest.newBuilder(URI.create(url))
        .timeout(Duration.ofSeconds(60))
        .header("Authorization", "Basic YTpi");
  }

  public static HttpResponse<String> send(HttpRequest.Builder request)
      throws IOException, InterruptedException {
    return HTTP.send(request.build(), HttpResponse.BodyHandlers.ofString());
  }

  public String api() {
    return printed("API +(\\S+)\n");
  }

  public int exitCode() throws InterruptedException {
    assertThat(process.waitFor(100, TimeUnit.SECONDS)).as("the process has ended").isTrue();
    return process.exitValue();
  }

  public String out() throws IOException {
    return Files.readString(out);
  }

  public String err() throws IOException {
    return Files.readString(err);
  }

  /** SIGKILL. */
  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }
}
