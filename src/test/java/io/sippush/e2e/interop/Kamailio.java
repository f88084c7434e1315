package io.sippush.e2e.interop;

import io.sippush.internal.sip.testing.FreePorts;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;

/**
 * Kamailio as the core of {@code example.test} on a free loopback port. Its {@link #uri} is known
 * before it starts, so that the push server, {@code sip:psa@example.test}, can bind its own port
 * first.
 */
public final class Kamailio implements AutoCloseable {
  /** The password of every user, where one is asked for. */
  public static final String PASSWORD = "secret";

  private static final Path SCHEMAS = Path.of("/usr/share/kamailio/db_sqlite");

  private final Path folder;
  private final int port = FreePorts.next();
  private Peer process;

  /** The switches of {@code samples/ims/kamailio.cfg}. */
  public enum Option {
    /** Reaches the push server over TCP. */
    AS_TCP,
    /** Challenges REGISTER, by MD5 unless {@link #SHA256} is given too. */
    DIGEST,
    SHA256
  }

  public Kamailio(Path parent) throws IOException {
    folder = Files.createTempDirectory(parent, "kamailio");
  }

  /** The URI to give an agent as its core, for {@code udp} or {@code tcp}. */
  public String uri(String transport) {
    return "sip:127.0.0.1:" + port + ";transport=" + transport;
  }

  public void start(int serverPort, Option... options) throws IOException, InterruptedException {
    String config =
        Pattern.compile(":(5060|5070)")
            .matcher(
                Files.readString(
                    Path.of(System.getProperty("project.root"), "samples/ims/kamailio.cfg")))
            .replaceAll(sample -> ":" + (sample.group(1).equals("5060") ? port : serverPort))
            .replace("/var/lib/kamailio", folder.toString());
    try (Peer sqlite =
        new Peer(
            folder,
            List.of(
                "sqlite3",
                "core.db",
                "PRAGMA synchronous=OFF",
                "PRAGMA journal_mode=WAL",
                ".read " + SCHEMAS.resolve("standard-create.sql"),
                ".read " + SCHEMAS.resolve("presence-create.sql")))) {
      sqlite.succeeds();
    }
    process =
        Peer.kamailio(
            folder, config, port, Arrays.stream(options).distinct().map(Option::name).toList());
  }

  public String log() throws IOException {
    return process.output();
  }

  @Override
  public void close() {
    if (process != null) {
      process.close();
    }
  }
}
