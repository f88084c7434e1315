package io.sippush.internal.gateway.store;

import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;

/** The database. Every method may throw {@link StoreException}. */
public interface Store extends AutoCloseable {
  /**
   * Runs one transaction, which is on disk when this returns and undone if it throws. Callers take
   * turns.
   */
  <T> T write(Function<Transaction, T> work);

  /** As {@link #write}, for work that has no result. */
  default void update(Consumer<Transaction> work) {
    write(
        tx -> {
          work.accept(tx);
          return true;
        });
  }

  /**
   * As {@link #write}, for the engine. Where nodes share the store, the work may be run twice, with
   * the first run undone.
   */
  default <T> T turn(Function<Transaction, T> work) {
    return write(work);
  }

  /** What an operator should do when it cannot be written, as the start of a sentence. */
  String remedy();

  Contents contents();

  /** Keeps other nodes from posting these for a time, and returns those that none had taken. */
  List<Notification> claim(List<Notification> due, Duration time);

  /** Reads one consistent state, from any thread, without holding up writes. */
  <T> T read(Function<Queries, T> work);

  /** Writes a consistent copy into an empty folder while work goes on. */
  void backup(Path folder);

  @Override
  void close();
}
