package io.sippush.msrp;

import java.time.Duration;
import java.util.function.Consumer;

/** The sizes and times that an endpoint allows. Immutable: each setter returns a copy. */
public final class MsrpLimits {
  long maxSize = 4L << 30;
  int maxHeadBytes = 16 * 1024;
  int maxChunks = 1 << 22;
  int maxGaps = 256;
  int maxSessions = 10_000;
  int maxConnections = 10_000;
  int chunkSize = 1 << 20;
  int relayChunkSize = 2048;
  int reportInterval = 4 << 20;
  int maxPartialFiles = 32;
  long maxPartialBytes = 4L << 30;
  Duration partialLifetime = Duration.ofMinutes(15);
  Duration bindTimeout = Duration.ofSeconds(30);
  Duration transactionTimeout = Duration.ofSeconds(30);
  Duration reportTimeout = Duration.ofMinutes(2);
  Duration idleTimeout = Duration.ofMinutes(1);

  private MsrpLimits() {}

  public static MsrpLimits defaults() {
    return new MsrpLimits();
  }

  /** The largest file or message to receive, announced as max-size. Default: 4 GiB. */
  public MsrpLimits maxSize(long bytes) {
    return with("maxSize", bytes, copy -> copy.maxSize = Math.min(bytes, 1L << 59));
  }

  /** A frame's start line and headers together. Default: 16 KiB. */
  public MsrpLimits maxHeadBytes(int bytes) {
    return with("maxHeadBytes", bytes, copy -> copy.maxHeadBytes = bytes);
  }

  /** Chunks in one received message. Default: 4,194,304. */
  public MsrpLimits maxChunks(int count) {
    return with("maxChunks", count, copy -> copy.maxChunks = count);
  }

  /** Holes in a message at one time, left by chunks or REPORTs out of order. Default: 256. */
  public MsrpLimits maxGaps(int count) {
    return with("maxGaps", count, copy -> copy.maxGaps = count);
  }

  /** Open m= lines. Default: 10,000. */
  public MsrpLimits maxSessions(int count) {
    return with("maxSessions", count, copy -> copy.maxSessions = count);
  }

  /** Open connections, past which the listener turns new ones away. Default: 10,000. */
  public MsrpLimits maxConnections(int count) {
    return with("maxConnections", count, copy -> copy.maxConnections = count);
  }

  /** The longest chunk to send straight to a peer. Default: 1 MiB. */
  public MsrpLimits chunkSize(int bytes) {
    return with("chunkSize", bytes, copy -> copy.chunkSize = bytes);
  }

  /** The longest chunk to send through relays, which may buffer whole frames. Default: 2048. */
  public MsrpLimits relayChunkSize(int bytes) {
    return with("relayChunkSize", bytes, copy -> copy.relayChunkSize = bytes);
  }

  /** Bytes received between partial success REPORTs. Default: 4 MiB. */
  public MsrpLimits reportInterval(int bytes) {
    return with("reportInterval", bytes, copy -> copy.reportInterval = bytes);
  }

  /** What is kept of broken transfers; a count of 0 keeps none. Default: 32, 4 GiB, 15 minutes. */
  public MsrpLimits partialFiles(int count, long totalBytes, Duration lifetime) {
    if (count < 0 || totalBytes < 0) {
      throw new IllegalArgumentException("partialFiles must not be negative");
    }
    return with(
        "The lifetime of partialFiles",
        lifetime.toNanos(),
        copy -> {
          copy.maxPartialFiles = count;
          copy.maxPartialBytes = totalBytes;
          copy.partialLifetime = lifetime;
        });
  }

  /**
   * For a connection to find its session, and an answered session its connection. Default: 30 s.
   */
  public MsrpLimits bindTimeout(Duration time) {
    return with("bindTimeout", time.toNanos(), copy -> copy.bindTimeout = time);
  }

  /** For the response to a request. Default: 30 s. */
  public MsrpLimits transactionTimeout(Duration time) {
    return with("transactionTimeout", time.toNanos(), copy -> copy.transactionTimeout = time);
  }

  /** For the last REPORT after the last byte, and for a handler to finish. Default: 2 minutes. */
  public MsrpLimits reportTimeout(Duration time) {
    return with("reportTimeout", time.toNanos(), copy -> copy.reportTimeout = time);
  }

  /** For a transfer to make any progress. Default: 1 minute. */
  public MsrpLimits idleTimeout(Duration time) {
    return with("idleTimeout", time.toNanos(), copy -> copy.idleTimeout = time);
  }

  private MsrpLimits with(String name, long value, Consumer<MsrpLimits> change) {
    if (value <= 0) {
      throw new IllegalArgumentException(name + " must be positive");
    }
    MsrpLimits copy = new MsrpLimits();
    copy.maxSize = maxSize;
    copy.maxHeadBytes = maxHeadBytes;
    copy.maxChunks = maxChunks;
    copy.maxGaps = maxGaps;
    copy.maxSessions = maxSessions;
    copy.maxConnections = maxConnections;
    copy.chunkSize = chunkSize;
    copy.relayChunkSize = relayChunkSize;
    copy.reportInterval = reportInterval;
    copy.maxPartialFiles = maxPartialFiles;
    copy.maxPartialBytes = maxPartialBytes;
    copy.partialLifetime = partialLifetime;
    copy.bindTimeout = bindTimeout;
    copy.transactionTimeout = transactionTimeout;
    copy.reportTimeout = reportTimeout;
    copy.idleTimeout = idleTimeout;
    change.accept(copy);
    return copy;
  }
}
