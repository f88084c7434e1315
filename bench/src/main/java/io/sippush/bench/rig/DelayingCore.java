package io.sippush.bench.rig;

import java.io.Closeable;
import java.io.IOException;
import java.net.ServerSocket;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.ToLongFunction;

/**
 * A core over TCP whose terminals answer late or never. It can be away, and can refuse what is over
 * a rate.
 */
public final class DelayingCore implements Closeable {
  /** The delay of a terminal that never answers. */
  public static final long SILENT = -1;

  private record Answer(long due, Link link, String request) {}

  private final int port;
  private final Set<Closeable> open = ConcurrentHashMap.newKeySet();

  /** All delays in one phase are equal, so the order of arrival is the order of answering. */
  private final BlockingQueue<Answer> late = new LinkedBlockingQueue<>();

  private final AtomicLong taken = new AtomicLong();
  private final AtomicLong refused = new AtomicLong();
  private volatile ToLongFunction<String> delay = message -> 0;
  private volatile double perSecond = Double.MAX_VALUE;
  private double room;
  private long lastMessage = System.nanoTime();

  public DelayingCore(Rig rig) throws IOException {
    port = rig.port();
    rig.own(this);
    Time.inBackground(this::answerLate);
    start();
  }

  public int port() {
    return port;
  }

  /** Sets how many milliseconds the terminal takes that gets a MESSAGE. */
  public void delay(ToLongFunction<String> millis) {
    delay = millis;
  }

  /** Answers 503 to what is over this rate. */
  public void limit(double messagesPerSecond) {
    perSecond = messagesPerSecond;
  }

  public long taken() {
    return taken.get();
  }

  public long refused() {
    return refused.get();
  }

  public void start() throws IOException {
    ServerSocket listener = new ServerSocket(port, 16, Rig.LOOPBACK);
    open.add(listener);
    Time.inBackground(
        () -> {
          while (true) {
            Link link = new Link(listener.accept());
            open.add(link);
            Time.inBackground(
                () -> {
                  link.read(this::handle);
                  return link;
                });
          }
        });
  }

  private void handle(Link link, String request) {
    if (!request.startsWith("MESSAGE ")) {
      link.answer(request.startsWith("OPTIONS ") ? "200 OK" : "489 Bad Event", request, "core", "");
    } else if (!hasRoom()) {
      refused.incrementAndGet();
      link.answer("503 Service Unavailable", request, "core", "");
    } else {
      taken.incrementAndGet();
      long millis = delay.applyAsLong(request);
      if (millis == 0) {
        link.accept(request, "ue", "");
      } else if (millis != SILENT) {
        late.add(new Answer(System.nanoTime() + millis * 1_000_000, link, request));
      }
    }
  }

  private synchronized boolean hasRoom() {
    long now = System.nanoTime();
    room = Math.min(room + (now - lastMessage) / 1e9 * perSecond, perSecond / 10);
    lastMessage = now;
    boolean has = room >= 1;
    room -= has ? 1 : 0;
    return has;
  }

  private Void answerLate() throws IOException, InterruptedException {
    while (true) {
      Answer answer = late.take();
      if (answer.due() - System.nanoTime() > 0) {
        answer.link().flush();
        Time.pass(Duration.ofNanos(answer.due() - System.nanoTime()).plusMillis(1));
      }
      answer.link().accept(answer.request(), "ue", "");
      if (late.isEmpty()) {
        answer.link().flush();
      }
    }
  }

  /** Drops its connections and refuses new ones, until it is started again. */
  @Override
  public void close() throws IOException {
    for (Closeable each : List.copyOf(open)) {
      open.remove(each);
      each.close();
    }
  }
}
