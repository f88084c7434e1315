package io.sippush.bench;

import static io.sippush.bench.Run.say;

import com.sun.management.UnixOperatingSystemMXBean;
import io.sippush.bench.rig.Time;
import io.sippush.receiver.PushReceiver;
import io.sippush.sender.Mode;
import io.sippush.sender.Push;
import io.sippush.sender.PushSender;
import io.sippush.testcore.TestCore;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;

/** Many receivers, their core and a sender in one JVM. Arguments: how many, and udp or tcp. */
public final class ManyReceivers {
  private static final String PSA = "sip:psa@example.test";
  private static final int AT_ONCE = 32;

  private ManyReceivers() {}

  public static void main(String[] arguments) throws IOException, InterruptedException {
    int count = Integer.parseInt(arguments[0]);
    String transport = arguments[1];
    Semaphore room = new Semaphore(AT_ONCE);
    List<PushReceiver> receivers = new ArrayList<>();
    try (TestCore core = TestCore.builder().start();
        PushSender sender = PushSender.builder().identity(PSA).core(core.uri("tcp")).build()) {
      core.attach(PSA, sender.sipAddresses().get(0));
      report("no receiver", System.nanoTime());
      long start = System.nanoTime();
      for (int n = 0; n < count; n++) {
        receivers.add(
            PushReceiver.builder()
                .identity(user(n))
                .core(core.uri(transport))
                .outbound(transport.equals("tcp"))
                .sender(PSA)
                .on("mms.ua", push -> room.release())
                .build());
        receivers.get(n).registered().join();
      }
      report(count + " registered over " + transport, start);
      for (Mode mode : List.of(Mode.PAGER, Mode.SESSION, Mode.INDIRECT)) {
        start = System.nanoTime();
        for (int n = 0; n < count; n++) {
          acquire(room, 1);
          sender.send(
              Push.to(user(n)).app("mms.ua").mode(mode).body("text/plain", new byte[200]).build());
        }
        acquire(room, AT_ONCE);
        room.release(AT_ONCE);
        report("each has had a push: " + mode, start);
      }
      Duration before = Time.processorTime();
      TimeUnit.SECONDS.sleep(10);
      say("idle: %.0f%% of a processor", Time.processorTime().minus(before).toMillis() / 100.0);
      start = System.nanoTime();
      receivers.forEach(PushReceiver::close);
      receivers.clear();
      report("all closed", start);
    }
  }

  private static String user(int n) {
    return "sip:u" + n + "@example.test";
  }

  private static void acquire(Semaphore room, int places) throws InterruptedException {
    if (!room.tryAcquire(places, 1, TimeUnit.MINUTES)) {
      say("A push has not arrived.");
      System.exit(1);
    }
  }

  private static void report(String stage, long since) {
    double seconds = Time.secondsSince(since);
    System.gc();
    say(
        "%-32s %5.1f s %4d threads %6d descriptors %4d MiB of heap",
        stage,
        seconds,
        ManagementFactory.getThreadMXBean().getThreadCount(),
        ((UnixOperatingSystemMXBean) ManagementFactory.getOperatingSystemMXBean())
            .getOpenFileDescriptorCount(),
        ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed() >> 20);
  }
}
