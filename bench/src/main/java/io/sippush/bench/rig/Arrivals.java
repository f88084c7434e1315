package io.sippush.bench.rig;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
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

  private static final long LAST_ANSWERS = Duration.ofSeconds(30).toNanos();
  private static final String LENGTH = "\r\nContent-Length: ";

  /**
   * What became of the requests that were due.
   *
   * @param refused those that got 429 or 503, with Retry-After
   * @param failed those that got any other refusal, or no answer
   * @param unsent those that were still waiting for a free connection at the end
   */
  public record Tally(long accepted, long refused, long failed, long unsent) {}

  private final Workload workload;
  private final InetSocketAddress server;
  private final int maxConnections;
  private final Deque<SocketChannel> idle = new ArrayDeque<>();
  private final ByteBuffer buffer = ByteBuffer.allocate(16 * 1024);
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
        ByteBuffer request = ByteBuffer.wrap(workload.next(start + (long) (sent++ * gap)));
        while (request.hasRemaining()) {
          channel.write(request);
        }
      }
      readAnswers(selector);
    }
    while (answered < sent && System.nanoTime() - start < elapsed + LAST_ANSWERS) {
      readAnswers(selector);
    }
    long due = (long) (Math.min(elapsed, length) / gap);
    return new Tally(accepted, refused, sent - accepted - refused, Math.max(0, due - sent));
  }

  private SocketChannel connect(Selector selector) throws IOException {
    SocketChannel channel = SocketChannel.open(server);
    channel.setOption(StandardSocketOptions.TCP_NODELAY, true).configureBlocking(false);
    channel.register(selector, SelectionKey.OP_READ, "");
    return channel;
  }

  private void readAnswers(Selector selector) throws IOException {
    selector.select(1);
    for (SelectionKey key : selector.selectedKeys()) {
      SocketChannel channel = (SocketChannel) key.channel();
      if (channel.read(buffer.clear()) < 0) {
        answered += idle.remove(channel) ? 0 : 1;
        channel.close();
        continue;
      }
      String answer =
          key.attachment() + new String(buffer.array(), 0, buffer.position(), ISO_8859_1);
      boolean whole = count(answer);
      key.attach(whole ? "" : answer);
      if (whole) {
        idle.push(channel);
      }
    }
    selector.selectedKeys().clear();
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
    int status = Integer.parseInt(answer, 9, 12, 10);
    if (status == 202 && (answer.charAt(body) == '{' || answer.contains("\"1001\""))) {
      accepted++;
    } else if ((status == 429 || status == 503) && answer.contains("\r\nRetry-After: ")) {
      refused++;
    }
    return true;
  }
}
