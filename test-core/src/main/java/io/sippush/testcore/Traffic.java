package io.sippush.testcore;

import io.sippush.internal.sip.transport.TransportAddress;
import io.sippush.internal.sip.transport.WireTap;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The most recent packets, and those who wait for one. */
final class Traffic implements WireTap {
  private static final Logger LOG = LoggerFactory.getLogger(TestCore.class);
  private static final int MAX_PACKETS = 10_000;

  private final Deque<Packet> packets = new ArrayDeque<>();
  private final Consumer<Packet> listener;

  Traffic(Consumer<Packet> listener) {
    this.listener = listener;
  }

  @Override
  public void message(boolean sent, TransportAddress local, TransportAddress remote, byte[] bytes) {
    Packet packet =
        new Packet(Instant.now(), sent, remote.transport().parameter(), remote.socket(), bytes);
    synchronized (this) {
      if (packets.size() == MAX_PACKETS) {
        packets.remove();
      }
      packets.add(packet);
      notifyAll();
    }
    try {
      listener.accept(packet);
    } catch (RuntimeException | AssertionError e) {
      LOG.error("The packet listener failed on {}", packet, e);
    }
  }

  synchronized List<Packet> all() {
    return List.copyOf(packets);
  }

  synchronized void clear() {
    packets.clear();
  }

  synchronized Optional<Packet> await(Predicate<Packet> wanted, Duration patience)
      throws InterruptedException {
    long deadline = System.nanoTime() + patience.toNanos();
    while (packets.stream().noneMatch(wanted) && deadline - System.nanoTime() > 0) {
      TimeUnit.NANOSECONDS.timedWait(this, deadline - System.nanoTime());
    }
    return packets.stream().filter(wanted).findFirst();
  }
}
