package io.sippush.e2e.agents;

import static org.awaitility.Awaitility.await;

import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.AppenderBase;
import io.netty.buffer.ByteBufAllocator;
import io.netty.util.ResourceLeakDetector;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.slf4j.LoggerFactory;

/** Collects the buffer leaks that Netty logs while it is open. */
final class Leaks extends AppenderBase<ILoggingEvent> implements AutoCloseable {
  private final Logger log = (Logger) LoggerFactory.getLogger(ResourceLeakDetector.class);
  private final List<String> found = new CopyOnWriteArrayList<>();

  Leaks() {
    start();
    log.addAppender(this);
  }

  @Override
  protected void append(ILoggingEvent event) {
    if (event.getFormattedMessage().startsWith("LEAK")) {
      found.add(event.getFormattedMessage());
    }
  }

  /** Netty notices a leak on the first allocation after a collection. */
  List<String> found() {
    for (int round = 0; round < 2; round++) {
      var collected = new ReferenceQueue<Object>();
      var sentinel = new WeakReference<>(new Object(), collected);
      System.gc();
      await().pollDelay(Duration.ZERO).until(() -> collected.poll() == sentinel);
    }
    ByteBufAllocator.DEFAULT.directBuffer(1).release();
    return List.copyOf(found);
  }

  @Override
  public void close() {
    log.detachAppender(this);
  }
}
