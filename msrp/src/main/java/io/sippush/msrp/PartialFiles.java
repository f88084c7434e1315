package io.sippush.msrp;

import java.nio.file.Path;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** What is left of broken transfers, bounded in time, count and size. The oldest goes first. */
final class PartialFiles {
  record Key(String scope, String sha1, long size) {
    /** Without a hash and a size, nothing could show that two halves belong together. */
    static @Nullable Key of(String scope, OfferedFile file) {
      return file.sha1().isPresent() && file.size().isPresent()
          ? new Key(scope, file.sha1().get(), file.size().getAsLong())
          : null;
    }
  }

  private record Kept(Path path, long length, long since) {}

  private record Running(Runnable end, CompletableFuture<?> released) {}

  private final MsrpLimits limits;
  private final LongSupplier nanoTime;
  private final Executor workers;
  private final Map<Key, Kept> kept = new LinkedHashMap<>();
  private final Map<Key, Running> running = new ConcurrentHashMap<>();
  private boolean closed;

  PartialFiles(MsrpLimits limits, LongSupplier nanoTime, Executor workers) {
    this.limits = limits;
    this.nanoTime = nanoTime;
    this.workers = workers;
  }

  /** Notes a transfer under way, and how to end it. */
  void track(Key key, Runnable end, CompletableFuture<?> released) {
    Running transfer = new Running(end, released);
    running.put(key, transfer);
    released.thenRun(() -> running.remove(key, transfer));
  }

  /** Ends the transfer of this file if one is under way, and completes when its bytes are free. */
  CompletableFuture<?> takeOver(@Nullable Key key) {
    Running transfer = key == null ? null : running.get(key);
    if (transfer == null) {
      return CompletableFuture.completedFuture(null);
    }
    transfer.end().run();
    return transfer.released();
  }

  synchronized void keep(Key key, Path path, long length) {
    Kept file = new Kept(path, length, nanoTime.getAsLong());
    if (length > limits.maxPartialBytes) {
      delete(file);
      return;
    }
    Kept older = kept.remove(key);
    if (older != null) {
      delete(older);
    }
    kept.put(key, file);
    trim();
  }

  /** Hands over the partial file if it has at least this many bytes. */
  synchronized @Nullable Path claim(Key key, long length) {
    trim();
    Kept file = kept.get(key);
    if (file == null || file.length() < length) {
      return null;
    }
    kept.remove(key);
    return file.path();
  }

  synchronized void trim() {
    long bytes = kept.values().stream().mapToLong(Kept::length).sum();
    for (Iterator<Kept> files = kept.values().iterator(); files.hasNext(); ) {
      Kept oldest = files.next();
      if (closed
          || kept.size() > limits.maxPartialFiles
          || bytes > limits.maxPartialBytes
          || nanoTime.getAsLong() - oldest.since() >= limits.partialLifetime.toNanos()) {
        files.remove();
        bytes -= oldest.length();
        delete(oldest);
      }
    }
  }

  synchronized void close() {
    closed = true;
    trim();
  }

  private void delete(Kept file) {
    workers.execute(() -> Spool.delete(file.path()));
  }
}
