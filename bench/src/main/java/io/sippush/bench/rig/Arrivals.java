package io.sippush.bench.rig;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;

/**
 * Submits at a fixed rate, however slow the answers are. A request carries the time when it was
 * due, so one that had to wait for a connection counts that wait as latency.
 */
public final class Arrivals {
  /** A rate at which each connection sends again as soon as it has its answer. */
  public static final double FLAT_OUT = 1e9;

  /** Connections that are made before the clock starts. The others are made when all are busy. */
  private static final int FIRST_CONNECTIONS = 32;

  /** Kannel's accept queue is short, and a connection that finds it full waits for a second. */
  private static final Duration ACCEPTING = Duration.ofMillis(1);

  private static final long LAST_ANSWERS = Duration.ofSeconds(30).toNanos();
  private static final String LENGTH = "\r\nContent-Length: ";

  /**
   * What became of the requests that were due.
   *
   * @param refused those that got 429 or 503, with Retry-After
   * @param failed those that got any other refusal, or no answer
   * @param unsent those that were still waiting for a free connection at the end
   * @param began when the first was due, by {@link System#nanoTime}
   */
  public record Tally(long accepted, long refused, long failed, long unsent, long began) {}

  private final Workload workload;
  private final InetSocketAddress server;
  private final int maxConnections;
  private final Deque<SocketChannel> idle = new ArrayDeque<>();
  private final ByteBuffer buffer = ByteBuffer.allocateDirect(16 * 1024);
  private final byte[] received = new byte[buffer.capacity()];
  private volatile boolean stopped;
  private long sent;
  private long accepted;
  private long refused;
  private long answered;

  /** Makes a generator for one run. */
  public Arrivals(Workload workload, int port, int maxConnections) {
    this.workload = workload;
    this.maxConnections = maxConnections;
    server = new InetSocketAddress(Rig.LOOPBACK, port);
  }

  /** Ends the run early. */
  public void stop() {
    stopped = true;
  }

  public Tally run(double perSecond, Duration time) throws IOException {
    try (Selector selector = Selector.open()) {
      try {
        while (idle.size() < Math.min(FIRST_CONNECTIONS, maxConnections)) {
          idle.push(connect(selector));
          Time.pass(ACCEPTING);
        }
        return run(selector, 1e9 / perSecond, time.toNanos());
      } finally {
        for (SelectionKey key : selector.keys()) {
          key.channel().close();
        }
      }
    }
  }

  private Tally run(Selector selector, double gap, long length) throws IOException {
    long start = System.nanoTime();
    long elapsed = 0;
    for (; elapsed < length && !stopped; elapsed = System.nanoTime() - start) {
      while (sent * gap <= elapsed && sent - answered < maxConnections) {
        SocketChannel channel = idle.isEmpty() ? connect(selector) : idle.pop();
        workload.next(start + (long) (sent++ * gap), buffer);
        while (buffer.hasRemaining()) {
          channel.write(buffer);
        }
      }
      selector.select(this::read, 1);
    }
    while (answered < sent && System.nanoTime() - start < elapsed + LAST_ANSWERS) {
      selector.select(this::read, 1);
    }
    long due = (long) (Math.min(elapsed, length) / gap);
    return new Tally(accepted, refused, sent - accepted - refused, Math.max(0, due - sent), start);
  }

  private SocketChannel connect(Selector selector) throws IOException {
    SocketChannel channel = SocketChannel.open(server);
    channel.setOption(StandardSocketOptions.TCP_NODELAY, true).configureBlocking(false);
    channel.register(selector, SelectionKey.OP_READ);
    return channel;
  }

  private void read(SelectionKey key) {
    SocketChannel channel = (SocketChannel) key.channel();
    try {
      int count = channel.read(buffer.clear());
      if (count < 0) {
        answered += idle.remove(channel) ? 0 : 1;
        channel.close();
        return;
      }
      buffer.get(0, received, 0, count);
      String text = new String(received, 0, count, ISO_8859_1);
      String answer = key.attachment() instanceof String begun ? begun + text : text;
      boolean whole = count(answer);
      key.attach(whole ? null : answer);
      if (whole) {
        idle.push(channel);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Counts an answer if it is whole. */
  private boolean count(String answer) {
    int body = answer.indexOf("\r\n\r\n") + 4;
    if (body < 4) {
      return false;
    }
    int length = answer.indexOf(LENGTH) + LENGTH.length();
    if (answer.length() - body
        < Integer.parseInt(answer, length, answer.indexOf('\r', length), 10)) {
      return false;
    }
    answered++;
    if (answer.startsWith("202", 9)
        && (answer.charAt(body) == '{' || answer.contains("\"1001\""))) {
      accepted++;
    } else if ((answer.startsWith("429", 9) || answer.startsWith("503", 9))
        && answer.contains("\r\nRetry-After: ")) {
      refused++;
    }
    return true;
  }
}
