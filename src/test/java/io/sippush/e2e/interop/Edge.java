package io.sippush.e2e.interop;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sippush.internal.sip.testing.FreePorts;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** Kamailio as a stateless proxy in front of a core: {@code kamailio/edge.cfg}. */
public final class Edge implements AutoCloseable {
  private final int port = FreePorts.next();
  private final Peer process;

  /** Starts it with these switches. For TLS, {@code folder} holds the PEM files. */
  public Edge(Path folder, String core, String... switches) throws IOException {
    try (InputStream in = Edge.class.getResourceAsStream("/kamailio/edge.cfg")) {
      String config =
          new String(in.readAllBytes(), UTF_8)
              .replace("@PORT@", Integer.toString(port))
              .replace("@CORE@", core)
              .replace("@DIR@", folder.toString());
      process =
          Peer.kamailio(Files.createTempDirectory(folder, "edge"), config, port, List.of(switches));
    }
  }

  public int port() {
    return port;
  }

  public String uri(String transport) {
    return "sip:127.0.0.1:" + port + ";transport=" + transport;
  }

  public long logged(String text) throws IOException {
    return process.output().lines().filter(line -> line.contains(text)).count();
  }

  public void kill() {
    process.kill();
  }

  @Override
  public void close() {
    process.close();
  }
}
