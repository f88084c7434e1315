package io.sippush.msrp;

import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * Files on their way, in either direction. Its futures always complete, and never exceptionally.
 */
public interface FileTransfer extends MsrpSession {
  /** Returns one result for each file that we offered, or each of {@link IncomingOffer#files}. */
  List<CompletableFuture<TransferResult>> results();

  /** Completes when all of {@link #results} have. */
  default CompletableFuture<List<TransferResult>> finished() {
    List<CompletableFuture<TransferResult>> all = results();
    return CompletableFuture.allOf(all.toArray(CompletableFuture<?>[]::new))
        .thenApply(done -> all.stream().map(CompletableFuture::join).toList());
  }

  /** Aborts what is unfinished: a sender ends its messages with {@code #}, a receiver says 413. */
  void cancel();
}
