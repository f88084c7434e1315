package io.sippush.bench.rig;

import java.io.Closeable;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.stream.Stream;

/** One benchmark's scratch folder, and everything that it has started. */
public final class Rig implements AutoCloseable {
  public static final Path ROOT = Path.of(System.getProperty("project.root", "."));
  public static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

  private final Path folder;
  private final Deque<Closeable> started = new ConcurrentLinkedDeque<>();
  private final Set<Integer> ports = new HashSet<>();

  /** Makes the folder among the temporary files. */
  public Rig() throws IOException {
    this(Path.of(System.getProperty("java.io.tmpdir")));
  }

  public Rig(Path parent) throws IOException {
    folder = Files.createTempDirectory(parent, "sip-push-bench");
  }

  public Path folder(String name) throws IOException {
    return Files.createTempDirectory(folder, name);
  }

  /** Has something closed with the rig. */
  public <T extends Closeable> T own(T resource) {
    started.push(resource);
    return resource;
  }

  /** A port that is free now, and that this rig has not given out before. */
  public int port() throws IOException {
    try (ServerSocket probe = new ServerSocket(0, 1, LOOPBACK)) {
      return ports.add(probe.getLocalPort()) ? probe.getLocalPort() : port();
    }
  }

  /** Copies a file of {@code bench/peers}, with a value in place of each {@code @NAME@}. */
  Path configure(String template, Map<String, ?> values) throws IOException {
    String text = Files.readString(ROOT.resolve("bench/peers").resolve(template));
    for (Map.Entry<String, ?> value : values.entrySet()) {
      text = text.replace("@" + value.getKey() + "@", value.getValue().toString());
    }
    return Files.writeString(folder("peer").resolve(template), text);
  }

  public Child start(String... command) throws IOException {
    return start(new ProcessBuilder(command));
  }

  Child start(ProcessBuilder command) throws IOException {
    return own(new Child(command, Files.createTempFile(folder, "output", ".log")));
  }

  /** Starts {@code ./sip-push}. The options come after any that the caller's environment has. */
  public Child sipPush(String javaOptions, String... arguments) throws IOException {
    ProcessBuilder command = new ProcessBuilder(ROOT.resolve("sip-push").toString());
    command.command().addAll(List.of(arguments));
    command.environment().merge("JAVA_OPTS", javaOptions, (given, own) -> given + " " + own);
    return start(command);
  }

  @Override
  public synchronized void close() throws IOException {
    while (!started.isEmpty()) {
      started.pop().close();
    }
    if (Files.exists(folder)) {
      try (Stream<Path> files = Files.walk(folder)) {
        for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
          Files.delete(file);
        }
      }
    }
  }
}
