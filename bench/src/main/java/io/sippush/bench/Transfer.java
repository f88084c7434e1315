package io.sippush.bench;

import static io.sippush.bench.Run.say;

import io.sippush.bench.rig.Rig;
import io.sippush.bench.rig.Server;
import io.sippush.bench.rig.Time;
import java.io.IOException;
import java.net.http.HttpRequest.BodyPublishers;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

/** One large push from {@code POST /v1/pushes} to a receiver's disk, each side in a small heap. */
final class Transfer {
  private static final String HEAP = "-Xmx128m";
  private static final String USER = "sip:bob@example.test";

  private Transfer() {}

  static void run(Run run, Rig rig) throws Exception {
    long size = (long) run.size(1024, 64) << 20;
    Path source = rig.folder("source").resolve("content");
    MsrpPair.fill(source, size);
    Server server = new Server(rig, rig.port(), "tcp", "", HEAP);
    String config = server.config.toString();
    rig.sipPush(HEAP, "core", "--config", config).awaitOutput("is ready");
    Path inbox = rig.folder("inbox");
    rig.sipPush(HEAP, "receive", USER, "--config", config, "--dir", inbox.toString())
        .awaitOutput("is registered");

    Server.Progress before = server.progress();
    long start = System.nanoTime();
    server.push("bulk", "delivery=confirmed&to=" + USER, BodyPublishers.ofFile(source));
    double stored = Time.secondsSince(start);
    long delivered = server.delivered(before, server.drained());
    double confirmed = Time.secondsSince(start);

    if (delivered != 1 || !holdsCopy(inbox, source)) {
      throw new IllegalStateException("The receiver does not have the content");
    }
    say(
        "%d MiB with 128 MiB of heap on each side: stored after %.1f s, confirmed after %.1f s"
            + " (%.0f MB/s from end to end); the copy is identical",
        size >> 20, stored, confirmed, size / 1e6 / confirmed);
  }

  private static boolean holdsCopy(Path folder, Path source) throws IOException {
    try (Stream<Path> files = Files.walk(folder)) {
      for (Path file : files.filter(Files::isRegularFile).toList()) {
        if (Files.mismatch(file, source) < 0) {
          return true;
        }
      }
    }
    return false;
  }
}
