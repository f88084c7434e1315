package io.sippush.bench.rig;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.Closeable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;

/** A process that a benchmark has started, with those that it forks. */
public final class Child implements Closeable {
  private static final Duration START = Duration.ofSeconds(90);
  private static final int SHOWN_OUTPUT = 2000;

  private final String name;
  private final Process process;
  private final Path log;

  Child(ProcessBuilder command, Path log) throws IOException {
    this.log = log;
    name = command.command().get(0);
    process = command.redirectErrorStream(true).redirectOutput(log.toFile()).start();
  }

  long pid() {
    return process.pid();
  }

  Child awaitPort(int port) {
    return await(
        () -> {
          try (Socket probe = new Socket(Rig.LOOPBACK, port)) {
            return probe.isConnected();
          } catch (IOException notYet) {
            return false;
          }
        });
  }

  public Child awaitOutput(String text) {
    return await(() -> output().contains(text));
  }

  Child await(BooleanSupplier ready) {
    Time.until(name + " to start", START, () -> !process.isAlive() || ready.getAsBoolean());
    requireAlive();
    return this;
  }

  void requireAlive() {
    if (!process.isAlive()) {
      throw failure();
    }
  }

  /** Waits for a successful end, and gives the output. */
  public String finish(Duration limit) {
    Time.until(name + " to end", limit, () -> !process.isAlive());
    if (process.exitValue() != 0) {
      throw failure();
    }
    return output();
  }

  private IllegalStateException failure() {
    String output = output();
    return new IllegalStateException(
        name
            + " ended with status "
            + process.exitValue()
            + ":\n"
            + output.substring(Math.max(0, output.length() - SHOWN_OUTPUT)));
  }

  String output() {
    try {
      return new String(Files.readAllBytes(log), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** The processor time used so far. */
  public Duration cpu() {
    return family()
        .flatMap(member -> member.info().totalCpuDuration().stream())
        .reduce(Duration.ZERO, Duration::plus);
  }

  private Stream<ProcessHandle> family() {
    return Stream.concat(Stream.of(process.toHandle()), process.descendants());
  }

  @Override
  public void close() {
    List<ProcessHandle> family = family().toList();
    process.destroy();
    process.onExit().completeOnTimeout(process, 5, TimeUnit.SECONDS).join();
    family.forEach(ProcessHandle::destroyForcibly);
    process.onExit().join();
  }
}
