package io.sippush.bench;

import static io.sippush.bench.Run.say;

import io.sippush.bench.rig.Time;
import io.sippush.jainsip.JainSipHost;
import io.sippush.sender.Outcome;
import io.sippush.sender.Push;
import io.sippush.sender.PushSender;
import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.EventObject;
import java.util.Properties;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicLong;
import javax.sip.SipFactory;
import javax.sip.SipListener;
import javax.sip.SipProvider;
import javax.sip.SipStack;

/**
 * The sender library against a core that accepts everything, on its own sockets or on a stock
 * JAIN-SIP stack. Arguments: own or hosted, the core's port, a free port, and the seconds of a
 * round.
 */
public final class HostedSender {
  private static final int IN_FLIGHT = 64;
  private static final int ROUNDS = 4;

  private HostedSender() {}

  public static void main(String[] arguments) throws Exception {
    PushSender.Builder builder =
        PushSender.builder()
            .identity("sip:psa@example.test")
            .core("tcp://127.0.0.1:" + arguments[1])
            .regEvent(false);
    try (PushSender sender =
        arguments[0].equals("own")
            ? builder.build()
            : host(Integer.parseInt(arguments[2])).start(builder)) {
      Duration round = Duration.ofSeconds(Long.parseLong(arguments[3]));
      for (int warming = 1; warming < ROUNDS; warming++) {
        deliverFor(round, sender);
      }
      Duration before = Time.processorTime();
      long delivered = deliverFor(round, sender);
      say(
          "%-7s %,7d pushes a second, %.0f us of processor time each",
          arguments[0],
          delivered / round.toSeconds(),
          Time.processorTime().minus(before).toNanos() / 1000.0 / delivered);
    }
    System.exit(0);
  }

  private static JainSipHost host(int port) throws Exception {
    Properties settings = new Properties();
    settings.setProperty("javax.sip.STACK_NAME", "bench");
    settings.setProperty("gov.nist.javax.sip.THREAD_POOL_SIZE", "4");
    settings.setProperty("gov.nist.javax.sip.REENTRANT_LISTENER", "true");
    SipStack stack = SipFactory.getInstance().createSipStack(settings);
    SipProvider provider =
        stack.createSipProvider(stack.createListeningPoint("127.0.0.1", port, "tcp"));
    JainSipHost host = new JainSipHost(provider);
    provider.addSipListener(
        (SipListener)
            Proxy.newProxyInstance(
                SipListener.class.getClassLoader(),
                new Class<?>[] {SipListener.class},
                (listener, method, event) -> host.offer((EventObject) event[0])));
    return host;
  }

  private static long deliverFor(Duration round, PushSender sender) throws InterruptedException {
    Semaphore room = new Semaphore(IN_FLIGHT);
    AtomicLong delivered = new AtomicLong();
    long end = System.nanoTime() + round.toNanos();
    for (long n = 0; System.nanoTime() < end; n++) {
      room.acquire();
      sender
          .send(
              Push.to("sip:u" + n % 10_000 + "@example.test")
                  .app("mms.ua")
                  .body("text/plain", new byte[200])
                  .build())
          .result()
          .thenAccept(
              result -> {
                delivered.addAndGet(result.outcome() instanceof Outcome.Delivered ? 1 : 0);
                room.release();
              });
    }
    room.acquire(IN_FLIGHT);
    return delivered.get();
  }
}
