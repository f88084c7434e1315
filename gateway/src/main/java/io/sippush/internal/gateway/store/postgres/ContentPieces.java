package io.sippush.internal.gateway.store.postgres;

import io.sippush.internal.gateway.model.Content;
import io.sippush.internal.gateway.store.Contents;
import io.sippush.internal.gateway.store.StoreException;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.time.Duration;
import java.util.Arrays;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Function;

/** Large content in the database, in pieces. No connection is held between two pieces. */
final class ContentPieces implements Contents {
  private static final int MAX_DISCARDED = 100_000;
  private static final int BATCH = 100;
  private static final Duration BETWEEN_SEARCHES = Duration.ofMinutes(10);
  private static final String UNUSED = "NOT EXISTS (SELECT FROM push WHERE file = content.name)";

  private final Database database;

  /** What does not fit here is found later, as an orphan. */
  private final BlockingQueue<String> discarded = new LinkedBlockingQueue<>(MAX_DISCARDED);

  private long nextSearch = System.nanoTime();

  ContentPieces(Database database) {
    this.database = database;
  }

  @Override
  public Upload begin() throws IOException {
    String name = UUID.randomUUID().toString();
    use(sql -> sql.update("INSERT INTO content (name) VALUES (?)", name));
    return new Upload() {
      private long written;
      private boolean finished;

      /**
       * Does not wait for the disk; {@link #finish} does, and sees whether a crash lost a piece.
       */
      @Override
      public void write(byte[] bytes, int length) throws IOException {
        use(
            sql -> {
              sql.later("SELECT set_config('synchronous_commit', 'off', true)");
              sql.later(
                  "UPDATE content SET touched = now() WHERE name = ? AND touched < now() - interval '1 minute'",
                  name);
              return sql.update(
                  "INSERT INTO piece (content, start, bytes) VALUES (?, ?, ?)",
                  name,
                  written,
                  Arrays.copyOf(bytes, length));
            });
        written += length;
      }

      @Override
      public Content.Large finish(long size, String sha1) throws IOException {
        finished =
            use(
                    sql ->
                        sql.update(
                            "UPDATE content SET size = ?, touched = now() WHERE name = ? AND ? = (SELECT sum(octet_length(bytes)) FROM piece WHERE content = name)",
                            size,
                            name,
                            size))
                == 1;
        if (!finished) {
          throw new IOException("the database lost part of an upload");
        }
        return named(name, size, sha1);
      }

      @Override
      public void close() {
        if (!finished) {
          discarded.offer(name);
        }
      }
    };
  }

  @Override
  public Content.Large named(String name, long size, String sha1) {
    return new Content.InPieces(
        name, size, sha1, () -> new PieceStream(start -> piece(name, start), size));
  }

  private PieceStream.Piece piece(String name, long offset) throws IOException {
    return use(sql -> pieceAt(sql, name, offset)).orElseThrow(() -> new NoSuchFileException(name));
  }

  static Optional<PieceStream.Piece> pieceAt(Pipeline sql, String name, long offset) {
    return sql.first(
        "SELECT start, bytes FROM piece WHERE content = ? AND start <= ? ORDER BY start DESC LIMIT 1",
        row -> new PieceStream.Piece(row.getLong(1), row.getBytes(2)),
        name,
        offset);
  }

  @Override
  public void discard(Content content) {
    if (content instanceof Content.Large large) {
      discarded.offer(large.name());
    }
  }

  /** A push that seemed to be refused may have been stored all the same, so use is checked here. */
  @Override
  public void sweep() throws IOException {
    if (System.nanoTime() - nextSearch >= 0) {
      use(sql ->
              sql.list(
                  "SELECT name FROM content WHERE touched < now() - interval '1 hour' AND "
                      + UNUSED
                      + " LIMIT ?",
                  row -> row.getString(1),
                  MAX_DISCARDED))
          .forEach(discarded::offer);
      nextSearch = System.nanoTime() + BETWEEN_SEARCHES.toNanos();
    }
    for (int i = 0; i < BATCH && !discarded.isEmpty(); i++) {
      String name = discarded.remove();
      use(sql -> sql.update("DELETE FROM content WHERE name = ? AND " + UNUSED, name));
    }
  }

  private <T> T use(Function<Pipeline, T> work) throws IOException {
    try {
      return database.use(work);
    } catch (StoreException e) {
      throw new IOException(e.getMessage(), e);
    }
  }
}
