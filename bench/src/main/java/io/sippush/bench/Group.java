package io.sippush.bench;

import static io.sippush.bench.Run.say;
import static java.util.stream.Collectors.joining;

import io.sippush.bench.rig.Rig;
import io.sippush.bench.rig.Scscf;
import io.sippush.bench.rig.Server;
import io.sippush.bench.rig.Time;
import io.sippush.bench.rig.Workload;
import java.io.IOException;
import java.net.http.HttpRequest.BodyPublishers;
import java.time.Duration;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;

/** One push to a large group, and an urgent one from another initiator while it is going out. */
final class Group {
  private static final String URGENT = "sip:urgent@example.test";
  private static final Duration LIMIT = Duration.ofMinutes(3);

  private Group() {}

  static void run(Run run, Rig rig) throws IOException {
    int members = run.size(100_000, 2000);
    AtomicLong reached = new AtomicLong();
    BlockingQueue<Long> urgent = new LinkedBlockingQueue<>();
    Scscf core =
        new Scscf(
            rig,
            message -> {
              if (message.startsWith("MESSAGE " + URGENT)) {
                urgent.add(System.nanoTime() - Workload.dueOf(message));
              } else {
                reached.incrementAndGet();
              }
            });
    Server server = new Server(rig, core.port(), "tcp");
    server.putGroup(
        "everyone", IntStream.range(0, members).mapToObj(Workload::user).collect(joining("\n")));
    say("round    acknowledged ms  urgent push ms  members overtaken  delivered  a second");
    for (int round = 0; round <= run.size(2, 0); round++) {
      Server.Progress before = server.drained();
      reached.set(0);
      long start = System.nanoTime();
      push(server, "bulk", "to=user:everyone");
      double acknowledged = Time.secondsSince(start);
      Time.until("a tenth of the group", LIMIT, () -> reached.get() >= members / 10);
      push(server, "alerts", "priority=high&to=" + URGENT);
      Time.until("the urgent push", LIMIT, () -> !urgent.isEmpty());
      long overtaken = members - reached.get();
      long delivered = server.delivered(before, server.drained()) - 1;
      say(
          "%-8s %15.1f %15.1f %18d %10d %9.0f",
          round == 0 ? "cold" : round,
          acknowledged * 1e3,
          urgent.remove() / 1e6,
          overtaken,
          delivered,
          delivered / Time.secondsSince(start));
    }
  }

  private static void push(Server server, String initiator, String query) {
    server.push(initiator, query, BodyPublishers.ofString(Workload.content(System.nanoTime())));
  }
}
