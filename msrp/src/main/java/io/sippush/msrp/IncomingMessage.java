package io.sippush.msrp;

import io.netty.buffer.ByteBuf;
import io.sippush.msrp.internal.ByteRange;
import io.sippush.msrp.internal.Cpim;
import io.sippush.msrp.internal.Frame;
import io.sippush.msrp.internal.MediaTypes;
import io.sippush.msrp.internal.RangeSet;
import io.sippush.msrp.internal.SerialExecutor;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One message that we receive. The event loop checks each chunk and keeps the account; the disk
 * work and the handler follow in the same order on the workers.
 */
final class IncomingMessage {
  private enum State {
    ARRIVING,
    HANDING_OVER,
    SETTLED
  }

  private static final Logger log = LoggerFactory.getLogger(IncomingMessage.class);

  final CompletableFuture<TransferResult> result = new CompletableFuture<>();

  private final Engine engine;
  private final OfferedFile offer;
  private final FileHandler handler;
  private final Connection connection;
  private final Frame first;
  private final Spool spool;
  private final SerialExecutor disk;
  private final boolean wrapped;
  private final long maxLength;
  private final RangeSet received = new RangeSet();

  private State state = State.ARRIVING;
  private @Nullable Refusal refusal;
  private boolean confirmed;
  private long total = ByteRange.UNKNOWN;
  private boolean sawLastChunk;
  private long chunks;
  private long bytes;
  private long lastProgress;

  // These three belong to the disk executor.
  private long reported;
  private boolean diskFailed;
  private CompletableFuture<?> handlerDone = CompletableFuture.completedFuture(true);

  IncomingMessage(Engine engine, Inbox inbox, Connection connection, Frame first, Spool spool) {
    this.engine = engine;
    this.connection = connection;
    this.first = first;
    this.spool = spool;
    offer = inbox.offer;
    handler = inbox.handler;
    disk = new SerialExecutor(engine.workers);
    wrapped =
        isCpim(first.header("Content-Type"))
            && !offer.type().map(IncomingMessage::isCpim).orElse(false);
    long content = offer.size().orElse(engine.limits.maxSize) - offer.offset();
    maxLength =
        Math.min(
            engine.limits.maxSize,
            wrapped ? Cpim.longestFor(Math.min(content, Long.MAX_VALUE / 2)) : content);
    lastProgress = engine.now();
  }

  private static boolean isCpim(String type) {
    return MediaTypes.bare(type).equals(MediaTypes.CPIM);
  }

  static Refusal cancelled() {
    return new Refusal(413, "Cancelled by the receiver");
  }

  synchronized Chunk chunk(ByteRange range) throws Refusal {
    if (!isArriving()) {
      if (confirmed) {
        reportSuccess(total); // A repeat is acknowledged again: RFC 4975 section 5.4.
      }
      return Chunk.IGNORED;
    }
    check(
        wrapped || MediaTypes.accepts(offer.types(), first.header("Content-Type")),
        415,
        "Unsupported media type");
    check(++chunks <= engine.limits.maxChunks, 413, "Too many chunks");
    check(
        Math.max(range.total(), Math.max(range.start() - 1, range.end())) <= maxLength,
        413,
        "Message too large");
    if (range.total() != ByteRange.UNKNOWN) {
      learnTotal(range.total());
    }
    return new Chunk() {
      private long position = range.start() - 1;

      @Override
      public void data(ByteBuf piece) throws Refusal {
        onData(position, piece);
        position += piece.readableBytes();
      }

      @Override
      public void end(char flag) throws Refusal {
        onEnd(position, flag);
      }
    };
  }

  private synchronized void onData(long position, ByteBuf piece) throws Refusal {
    if (!isArriving()) {
      return;
    }
    long end = position + piece.readableBytes();
    bytes += piece.readableBytes();
    check(end <= maxLength, 413, "Message too large");
    check(total == ByteRange.UNKNOWN || end <= total, 400, "Content beyond Byte-Range");
    check(bytes / 8 <= maxLength, 413, "Too much repeated content");
    received.add(position, end);
    check(received.gaps() <= engine.limits.maxGaps, 413, "Too many gaps");
    lastProgress = engine.now();
    ByteBuf held = connection.flow.hold(piece);
    long prefix = received.prefix();
    disk.execute(() -> store(position, held, prefix));
  }

  private synchronized void onEnd(long position, char flag) throws Refusal {
    if (!isArriving()) {
      return;
    }
    if (flag == '#') {
      refusal = new Refusal(413, "Message was aborted");
      settle(new TransferResult.Cancelled());
      return;
    }
    if (flag == '$') {
      learnTotal(position);
      sawLastChunk = true;
    }
    if (sawLastChunk && received.prefix() == total) {
      state = State.HANDING_OVER;
      lastProgress = engine.now();
      long length = total;
      disk.execute(() -> handOver(length));
    }
  }

  private void learnTotal(long length) throws Refusal {
    check(
        (total == ByteRange.UNKNOWN || total == length) && received.end() <= length,
        400,
        "Chunks disagree on the size");
    total = length;
  }

  /** Throws for a message that has failed, so that each later chunk hears why. */
  private boolean isArriving() throws Refusal {
    if (refusal != null) {
      throw refusal;
    }
    return state == State.ARRIVING;
  }

  private void check(boolean holds, int status, String comment) throws Refusal {
    if (!holds) {
      Refusal broken = new Refusal(status, comment);
      refusal = broken;
      settle(broken.toResult());
      throw broken;
    }
  }

  private void store(long position, ByteBuf piece, long prefix) {
    try {
      if (diskFailed) {
        return;
      }
      spool.write(position, piece.nioBuffer());
    } catch (IOException e) {
      diskFailed(e);
      return;
    } finally {
      connection.flow.release(piece);
    }
    if (prefix - reported >= engine.limits.reportInterval) {
      reported = prefix;
      reportPart(prefix);
    }
    handler.progress(offer, Math.min(offer.offset() + prefix, offer.size().orElse(Long.MAX_VALUE)));
  }

  /** The last byte is held back, even where it is not yet known to be the last. */
  private synchronized void reportPart(long prefix) {
    if (state != State.SETTLED && prefix != total) {
      reportSuccess(total == ByteRange.UNKNOWN ? prefix - 1 : prefix);
    }
  }

  private void handOver(long length) {
    if (diskFailed || isSettled()) {
      return;
    }
    ReceivedFile file;
    try {
      file = spool.finish(offer, first, length, wrapped);
    } catch (IOException e) {
      diskFailed(e);
      return;
    } catch (Refusal mismatch) {
      fail(mismatch, mismatch.toResult());
      return;
    }
    try {
      CompletableFuture<Boolean> done = new CompletableFuture<>();
      handler
          .handle(file)
          .whenComplete(
              (any, failure) -> {
                done.complete(true);
                handled(failure);
              });
      handlerDone = done;
    } catch (IOException | RuntimeException | Error e) {
      handled(e);
    }
  }

  private synchronized void handled(@Nullable Throwable failure) {
    if (failure != null) {
      log.debug("The handler did not take a file", failure);
      Refusal notTaken = new Refusal(403, "Not taken by the application");
      fail(notTaken, notTaken.toResult());
    } else if (state != State.SETTLED) {
      confirmed = true;
      reportSuccess(total);
      settle(new TransferResult.Confirmed());
    }
  }

  private void diskFailed(IOException cause) {
    log.warn("Cannot spool incoming content: {}", cause.toString());
    diskFailed = true;
    Refusal noRoom = new Refusal(413, "Cannot store the content");
    fail(noRoom, noRoom.toResult());
  }

  private void reportSuccess(long end) {
    if (first.wantsSuccessReport()) {
      connection.send(first.report(new ByteRange(1, end, total), 200, "OK"));
    }
  }

  /** Fails the message by REPORT, since its chunks may have had their 200s. */
  private synchronized void fail(Refusal why, TransferResult how) {
    if (state != State.SETTLED) {
      refusal = why;
      if (first.wantsResponse(why.status)) {
        connection.send(
            first.report(new ByteRange(1, received.end(), total), why.status, why.comment));
      }
      settle(how);
    }
  }

  synchronized void cancel() {
    if (state == State.ARRIVING) {
      fail(cancelled(), new TransferResult.Cancelled());
    }
  }

  /** Gives up on the rest of the content, but keeps its start for a sender that resumes. */
  synchronized void broken(String cause) {
    if (state != State.ARRIVING) {
      return;
    }
    state = State.SETTLED;
    // Not 413, which tells a sender that the message is unwanted and makes it give up for good.
    refusal = new Refusal(408, "Transfer was broken off");
    long prefix = wrapped ? 0 : received.prefix();
    disk.execute(
        () -> {
          long kept = diskFailed ? 0 : offer.offset() + prefix;
          release(kept, new TransferResult.Broken(cause, kept));
        });
  }

  /** Stops waiting for the handler. */
  synchronized void abandon(String cause) {
    fail(new Refusal(408, "The application did not answer"), new TransferResult.Broken(cause, 0));
  }

  /** Takes the file from a handler that is not done with it, since the endpoint is closing. */
  synchronized void close(String cause) {
    if (state == State.SETTLED) {
      disk.execute(() -> release(0, new TransferResult.Broken(cause, 0)));
    } else {
      abandon(cause);
    }
  }

  synchronized void tick() {
    if (state == State.ARRIVING && engine.hasElapsed(engine.limits.idleTimeout, lastProgress)) {
      broken("The transfer made no progress");
    } else if (state == State.HANDING_OVER
        && engine.hasElapsed(engine.limits.reportTimeout, lastProgress)) {
      abandon("The handler did not finish in time");
    }
  }

  synchronized boolean isSettled() {
    return state == State.SETTLED;
  }

  private void settle(TransferResult how) {
    state = State.SETTLED;
    disk.execute(() -> release(0, how));
  }

  private void release(long keep, TransferResult how) {
    if (handlerDone.isDone() || engine.isClosed()) {
      spool.release(keep);
      engine.incoming.remove(this);
    } else {
      // The sender has been told that we gave up, but the file is the handler's until it is done.
      handlerDone.thenRun(() -> disk.execute(() -> release(0, how)));
    }
    result.complete(how);
  }
}
