package io.sippush.bench;

import static io.sippush.bench.Run.say;

import com.sun.net.httpserver.HttpServer;
import io.sippush.bench.rig.DelayingCore;
import io.sippush.bench.rig.Rig;
import io.sippush.bench.rig.Server;
import io.sippush.bench.rig.Time;
import io.sippush.bench.rig.Workload;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.http.HttpRequest.BodyPublishers;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.IntToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * How fast one initiator's notifications come, before and while another owes some to 3,000 dead
 * servers.
 */
final class Webhooks {
  private static final int DEAD_SERVERS = 3000;
  private static final int ADDRESSES = 200;

  private Webhooks() {}

  static void run(Run run, Rig rig) throws IOException {
    AtomicLong posts = new AtomicLong();
    HttpServer live = HttpServer.create(new InetSocketAddress(Rig.LOOPBACK, 0), 256);
    live.createContext(
        "/",
        exchange -> {
          exchange.getRequestBody().readAllBytes();
          exchange.sendResponseHeaders(204, -1);
          exchange.close();
          posts.incrementAndGet();
        });
    live.start();
    rig.own(() -> live.stop(0));
    Server server =
        new Server(
            rig, new DelayingCore(rig).port(), "tcp", "outbound-http: {allow: 127.0.0.0/8}\n", "");
    String query =
        IntStream.range(0, ADDRESSES)
            .mapToObj(Workload::user)
            .collect(
                Collectors.joining(
                    "&to=",
                    "notify=http://127.0.0.1:" + live.getAddress().getPort() + "/&to=",
                    ""));
    IntToDoubleFunction perSecond =
        pushes -> {
          posts.set(0);
          long start = System.nanoTime();
          IntStream.range(0, pushes)
              .forEach(i -> server.push("alerts", query, BodyPublishers.ofString("x")));
          Time.until(
              "the notifications",
              Duration.ofMinutes(5),
              () -> posts.get() >= (long) pushes * ADDRESSES);
          return pushes * ADDRESSES / Time.secondsSince(start);
        };

    say("Warming up at %.0f a second", perSecond.applyAsDouble(run.size(400, 1)));
    double alone = perSecond.applyAsDouble(run.size(150, 2));
    int closed = rig.port();
    for (int n = 0; n < run.size(DEAD_SERVERS, 100); n++) {
      server.push(
          "bulk",
          "notify=http://127.1.%d.%d:%d/&to=sip:dead%d@example.test"
              .formatted(n / 250, n % 250 + 1, closed, n),
          BodyPublishers.ofString("x"));
    }
    double beside = perSecond.applyAsDouble(run.size(150, 2));
    say(
        "Notifications a second: %.0f alone, and %.0f beside the dead servers (%.0f%%)",
        alone, beside, 100 * beside / alone);
  }
}
