package io.sippush.e2e.conformance;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.internal.sip.testing.FreePorts;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** A program that a test starts, and ends with its children. */
record Program(Process process, Path log) implements AutoCloseable {

  static Program start(Path folder, List<String> command) throws IOException {
    Path log = Files.createTempFile(folder, "output", ".log");
    return new Program(
        new ProcessBuilder(command)
            .directory(folder.toFile())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start(),
        log);
  }

  /** An address that is free now for both UDP and TCP. */
  static String freeAddress() {
    return "127.0.0.1:" + FreePorts.next();
  }

  static Path resource(String name) {
    return Path.of(System.getProperty("project.root"), "src/test/resources/conformance", name);
  }

  String output() throws IOException {
    return Files.readString(log, ISO_8859_1);
  }

  void endsWith(int code) throws IOException, InterruptedException {
    int actual = process.waitFor();
    assertThat(actual).as(output()).isEqualTo(code);
  }

  @Override
  public void close() {
    Stream.concat(Stream.of(process.toHandle()), process.descendants())
        .toList()
        .forEach(ProcessHandle::destroyForcibly);
    process.onExit().join();
  }
}
