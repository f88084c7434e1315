package io.sippush.msrp;

import static org.awaitility.Awaitility.await;

import io.netty.buffer.ByteBufAllocator;
import io.netty.util.ResourceLeakDetector;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/** Fails a test class that has leaked a Netty buffer. The build makes it Netty's leak detector. */
public final class LeakCheck<T> extends ResourceLeakDetector<T> {
  private static final List<String> LEAKS = new CopyOnWriteArrayList<>();

  public LeakCheck(Class<?> type, int samplingInterval) {
    super(type, samplingInterval);
  }

  public LeakCheck(Class<?> type, int samplingInterval, long unusedMaxActive) {
    this(type, samplingInterval);
  }

  @Override
  protected boolean needReport() {
    return true;
  }

  @Override
  protected void reportTracedLeak(String type, String records) {
    LEAKS.add(type + records);
  }

  @Override
  protected void reportUntracedLeak(String type) {
    LEAKS.add(type);
  }

  /**
   * Returns the leaks since the last call. Netty notices them on an allocation after a collection.
   */
  static List<String> collect() {
    for (int round = 0; round < 2; round++) {
      var collected = new ReferenceQueue<Object>();
      var sentinel = new WeakReference<>(new Object(), collected);
      System.gc();
      await().pollDelay(Duration.ZERO).until(() -> collected.poll() == sentinel);
    }
    ByteBufAllocator.DEFAULT.directBuffer(1).release();
    List<String> found = List.copyOf(LEAKS);
    LEAKS.clear();
    return found;
  }
}
