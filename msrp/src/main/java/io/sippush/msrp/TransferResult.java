package io.sippush.msrp;

/** How one file or message ended. */
public sealed interface TransferResult {
  /** Success REPORTs covered every byte. At the receiver: the handler took the file. */
  record Confirmed() implements TransferResult {}

  /** No report was asked for, and the next hop answered every chunk with 200. */
  record Accepted() implements TransferResult {}

  /** Neither reports nor 200s were asked for, and every byte was written to the socket. */
  record Sent() implements TransferResult {}

  /** The answer gave the file's m= line port 0. */
  record Declined() implements TransferResult {}

  /** The peer's accept-types or max-size rules the content out, so no byte was sent. */
  record Refused(String reason) implements TransferResult {}

  /** The transfer ended with an MSRP error, in a response or a REPORT. */
  record Failed(int status, String comment) implements TransferResult {}

  /** This side cancelled, or the sender aborted with {@code #}. */
  record Cancelled() implements TransferResult {}

  /**
   * The connection failed, a timer ran out or the session was closed. The receiver may have the
   * whole file all the same.
   *
   * @param confirmedBytes how much of the file, from its first byte, the receiver is known to have
   *     had; pass it to {@link OutgoingFile#resumeAt}
   */
  record Broken(String reason, long confirmedBytes) implements TransferResult {}
}
