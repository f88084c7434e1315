package io.sippush.msrp;

import io.sippush.msrp.internal.ByteRange;
import io.sippush.msrp.internal.Cpim;
import io.sippush.msrp.internal.Frame;
import io.sippush.msrp.internal.Ids;
import io.sippush.msrp.internal.Media;
import io.sippush.msrp.internal.MediaTypes;
import io.sippush.msrp.internal.RangeSet;
import io.sippush.msrp.internal.SerialExecutor;
import io.sippush.msrp.internal.Text;
import java.io.IOException;
import java.nio.channels.ReadableByteChannel;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The account of one message that we send: what is written, answered and reported, and its result.
 */
final class OutgoingMessage {
  /** How the message travels, once the answer is known. The total includes the wrapper. */
  record Route(
      String toPath,
      String fromPath,
      int chunkSize,
      String contentType,
      byte[] wrapper,
      long total) {}

  private static final int MAX_UNANSWERED = 256;
  private static final Pattern STATUS = Pattern.compile("000 +(\\d{3})(.*)");

  final String id = Ids.next();
  final CompletableFuture<TransferResult> result = new CompletableFuture<>();

  private final Engine engine;
  private final OutgoingFile file;
  private final long length;
  private final SerialExecutor callbacks;
  private final RangeSet reported = new RangeSet();

  /** Transactions that await a response, each with the time at which it was written in full. */
  private final Map<String, OptionalLong> unanswered = new LinkedHashMap<>();

  private int wrapperLength;
  private long transactions;
  private long queued = -1;
  private long lastProgress;
  private boolean started;
  private boolean allWritten;
  private @Nullable Runnable onSettled;
  private volatile @Nullable TransferResult outcome;

  OutgoingMessage(Engine engine, OutgoingFile file, long size) {
    this.engine = engine;
    this.file = file;
    length = size - file.offset;
    callbacks = new SerialExecutor(engine.workers);
  }

  /** A transaction id is the Message-ID and a count, so a response needs no table to find us. */
  static String idOf(String transactionId) {
    return transactionId.substring(0, Math.min(Ids.LENGTH, transactionId.length()));
  }

  /** Fits the message to what the peer accepts (RFC 4975 section 8.6), or settles it as refused. */
  synchronized Optional<Route> route(Media peer, String toPath, String fromPath, int chunkSize) {
    boolean plain =
        peer.acceptTypes().isEmpty() || MediaTypes.accepts(peer.acceptTypes(), file.type);
    byte[] wrapper = plain ? new byte[0] : Cpim.wrapper(file.type);
    wrapperLength = wrapper.length;
    if (!plain
        && !(MediaTypes.accepts(peer.acceptTypes(), MediaTypes.CPIM)
            && MediaTypes.accepts(peer.wrappedTypes(), file.type))) {
      settle(
          new TransferResult.Refused("accept-types does not allow " + MediaTypes.bare(file.type)));
    } else if (total() > peer.maxSize()) {
      settle(
          new TransferResult.Refused("max-size is " + peer.maxSize() + " bytes, not " + total()));
    }
    String type = plain ? file.type : MediaTypes.CPIM;
    return isSettled()
        ? Optional.empty()
        : Optional.of(new Route(toPath, fromPath, chunkSize, type, wrapper, total()));
  }

  ReadableByteChannel open() throws IOException {
    return file.content.open(file.offset);
  }

  synchronized Frame head(Route route, ByteRange range) {
    Frame head =
        Frame.of(id + Long.toString(transactions++, 36), "SEND", route.toPath(), route.fromPath())
            .with("Message-ID", id)
            .with("Byte-Range", range);
    if (file.successReport) {
      head = head.with("Success-Report", "yes");
    }
    if (!wantsResponses()) {
      head = head.with("Failure-Report", Text.lower(file.failureReport.name()));
    }
    return head.with(file.headers);
  }

  synchronized void started(Runnable onSettled) {
    this.onSettled = onSettled;
    started = !isSettled();
    lastProgress = engine.now();
    if (isSettled()) {
      onSettled.run();
    }
  }

  synchronized boolean hasStarted() {
    return started;
  }

  synchronized void cancelIfUnstarted() {
    if (!started) {
      settle(new TransferResult.Cancelled());
    }
  }

  synchronized boolean mayOpenChunk() {
    return unanswered.size() < MAX_UNANSWERED;
  }

  synchronized void chunkOpened(String transactionId) {
    if (wantsResponses()) {
      unanswered.put(transactionId, OptionalLong.empty());
    }
  }

  synchronized void queued(long position) {
    queued = position;
  }

  synchronized void written(long position) {
    lastProgress = engine.now();
    if (!isSettled()) {
      long bytes = inFile(position);
      callbacks.execute(() -> file.progress.accept(bytes));
    }
  }

  synchronized void chunkWritten(String transactionId, boolean last) {
    unanswered.replace(transactionId, OptionalLong.of(engine.now()));
    allWritten |= last;
    settleIfUnreported();
  }

  synchronized void onResponse(Frame response) {
    if (response.status() / 100 != 2) {
      fail(response.status(), response.comment());
    } else if (unanswered.remove(response.transactionId()) != null) {
      lastProgress = engine.now();
      settleIfUnreported();
    }
  }

  synchronized void onReport(Frame report) {
    Matcher status = STATUS.matcher(report.header("Status"));
    if (!status.matches()) {
      return;
    }
    int code = Integer.parseInt(status.group(1));
    if (code / 100 != 2) {
      fail(code, Text.safe(status.group(2).strip()));
      return;
    }
    ByteRange range;
    try {
      range = report.byteRange();
    } catch (IllegalArgumentException e) {
      return; // It confirms nothing, and a REPORT is never answered.
    }
    // Nobody can confirm bytes that have not left.
    reported.add(range.start() - 1, range.end() < 0 ? queued : Math.min(range.end(), queued));
    if (queued == total() && reported.prefix() == total()) {
      settle(new TransferResult.Confirmed());
    } else if (reported.gaps() > engine.limits.maxGaps) {
      broken("The REPORTs leave over " + engine.limits.maxGaps + " gaps");
    }
  }

  synchronized void tick() {
    if (onSettled == null || isSettled()) {
      return;
    }
    MsrpLimits limits = engine.limits;
    OptionalLong oldest = unanswered.values().stream().findFirst().orElse(OptionalLong.empty());
    if (oldest.isPresent() && engine.hasElapsed(limits.transactionTimeout, oldest.getAsLong())) {
      broken("A SEND got no response in time");
    } else if (allWritten
        && file.successReport
        && engine.hasElapsed(limits.reportTimeout, lastProgress)) {
      broken("No REPORT confirmed the content in time");
    } else if (!allWritten && engine.hasElapsed(limits.idleTimeout, lastProgress)) {
      broken("The transfer made no progress");
    }
  }

  void unreadable(Exception cause) {
    broken("Cannot read the content: " + Network.describe(cause));
  }

  synchronized void broken(String reason) {
    settle(new TransferResult.Broken(reason, inFile(reported.prefix())));
  }

  synchronized void fail(int status, String comment) {
    if (status == 408) {
      broken("The path gave up (408)"); // The same as a local time-out: RFC 4975 section 10.4.
    } else {
      settle(new TransferResult.Failed(status, comment));
    }
  }

  synchronized void settle(TransferResult how) {
    if (!isSettled()) {
      outcome = how;
      if (onSettled != null) {
        onSettled.run();
      }
      callbacks.execute(() -> result.complete(how));
    }
  }

  boolean isSettled() {
    return outcome != null;
  }

  boolean isCancelled() {
    return outcome instanceof TransferResult.Cancelled;
  }

  /** A broken message is not aborted, because the receiver should keep what it has. */
  boolean isAborted() {
    return !(outcome instanceof TransferResult.Broken);
  }

  private void settleIfUnreported() {
    if (allWritten && !file.successReport && unanswered.isEmpty()) {
      settle(wantsResponses() ? new TransferResult.Accepted() : new TransferResult.Sent());
    }
  }

  private boolean wantsResponses() {
    return file.failureReport == OutgoingFile.FailureReport.YES;
  }

  private long total() {
    return wrapperLength + length;
  }

  private long inFile(long position) {
    return file.offset + Math.max(0, position - wrapperLength);
  }
}
