package io.sippush.e2e.interop;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;

/** An outside program whose output goes to a file. Closing it ends the program and its children. */
final class Peer implements AutoCloseable {
  private final Process process;
  private final Path log;

  Peer(Path folder, List<String> command) throws IOException {
    log = Files.createTempFile(folder, Path.of(command.get(0)).getFileName().toString(), ".log");
    process =
        new ProcessBuilder(command)
            .directory(folder.toFile())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
  }

  /**
   * Starts Kamailio on this configuration and these {@code -A} switches, and waits for its port.
   */
  static Peer kamailio(Path folder, String config, int port, List<String> switches)
      throws IOException {
    Path file = Files.writeString(folder.resolve("kamailio.cfg"), config);
    List<String> command =
        new ArrayList<>(
            List.of(
                "kamailio",
                "-f",
                file.toString(),
                "-DD",
                "-E",
                "-m",
                "64",
                "-Y",
                folder.toString()));
    switches.forEach(name -> command.addAll(List.of("-A", name)));
    Peer kamailio = new Peer(folder, command);
    boolean ready = false;
    try {
      kamailio.awaitReady(
          () -> {
            new Socket(InetAddress.getLoopbackAddress(), port).close();
            return true;
          });
      ready = true;
      return kamailio;
    } finally {
      if (!ready) {
        kamailio.close();
      }
    }
  }

  String output() throws IOException {
    return Files.readString(log, ISO_8859_1);
  }

  /** Waits until the condition holds, and fails at once if the program ends. */
  void awaitReady(Callable<Boolean> ready) {
    await()
        .atMost(Duration.ofSeconds(60))
        .ignoreException(ConnectException.class)
        .until(
            () -> {
              assertThat(process.isAlive()).as(output()).isTrue();
              return ready.call();
            });
  }

  int exitCode() throws IOException, InterruptedException {
    assertThat(process.waitFor(40, TimeUnit.SECONDS)).as(output()).isTrue();
    return process.exitValue();
  }

  void succeeds() throws IOException, InterruptedException {
    int code = exitCode();
    assertThat(code).as(output()).isZero();
  }

  /** SIGKILL, with no chance to say goodbye. */
  void kill() {
    List<ProcessHandle> children = process.descendants().toList();
    process.toHandle().destroyForcibly();
    children.forEach(ProcessHandle::destroyForcibly);
  }

  @Override
  public void close() {
    List<ProcessHandle> children = process.descendants().toList();
    process.destroy();
    process.onExit().completeOnTimeout(process, 5, TimeUnit.SECONDS).join();
    process.destroyForcibly();
    children.forEach(ProcessHandle::destroyForcibly);
    // A child that is still ending holds the ports that a restart needs.
    children.forEach(child -> child.onExit().completeOnTimeout(child, 5, TimeUnit.SECONDS).join());
  }
}
