package io.sippush.bench;

import io.sippush.msrp.FileHandler;
import io.sippush.msrp.OutgoingFile;
import java.lang.management.BufferPoolMXBean;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/**
 * Many sessions at once, each with its own connection. No file is confirmed until all have arrived,
 * so all sessions are open together. Arguments: sessions (2000) and KiB in each (256).
 */
public final class MsrpSessionsBench {
  private MsrpSessionsBench() {}

  public static void main(String[] args) throws Exception {
    int sessions = args.length > 0 ? Integer.parseInt(args[0]) : 2000;
    long size = (args.length > 1 ? Long.parseLong(args[1]) : 256) << 10;
    try (MsrpPair pair = new MsrpPair()) {
      Path source = pair.folder.resolve("source");
      String sha1 = MsrpPair.fill(source, size);
      OutgoingFile file = OutgoingFile.of(source, "application/octet-stream").sha1(sha1);
      run(pair, file, Math.max(1, sessions / 100));
      run(pair, file, sessions);
    }
  }

  private static void run(MsrpPair pair, OutgoingFile file, int sessions) throws Exception {
    CountDownLatch arrived = new CountDownLatch(sessions);
    CompletableFuture<Void> gate = new CompletableFuture<>();
    FileHandler handler =
        received -> {
          arrived.countDown();
          return gate;
        };
    long start = System.nanoTime();
    List<MsrpPair.Push> negotiated = new ArrayList<>();
    for (int i = 0; i < sessions; i++) {
      negotiated.add(pair.negotiate(file, handler));
    }
    CompletableFuture<?>[] pushes = new CompletableFuture<?>[sessions];
    for (int i = 0; i < sessions; i++) {
      pushes[i] = negotiated.get(i).start();
    }
    if (!arrived.await(1, TimeUnit.MINUTES)) {
      throw new IllegalStateException(arrived.getCount() + " files did not arrive");
    }
    int open = pair.sender.sessionCount();
    int connections = pair.sender.connectionCount();
    gate.complete(null);
    CompletableFuture.allOf(pushes).join();
    System.out.printf(
        Locale.ROOT,
        "%5d sessions on %5d connections: confirmed in %.1f s; at most %d threads; %d MiB of direct memory%n",
        open,
        connections,
        (System.nanoTime() - start) / 1e9,
        ManagementFactory.getThreadMXBean().getPeakThreadCount(),
        ManagementFactory.getPlatformMXBeans(BufferPoolMXBean.class).stream()
                .mapToLong(BufferPoolMXBean::getMemoryUsed)
                .sum()
            >> 20);
  }
}
