package io.sippush.msrp;

import io.sippush.msrp.internal.ByteRange;
import io.sippush.msrp.internal.Frame;
import io.sippush.msrp.internal.MediaTypes;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** The receiving half of a session: it sorts chunks into messages. */
final class Inbox {
  private static final int MAX_OPEN = 64;
  private static final int MAX_REMEMBERED = 256;

  final OfferedFile offer;
  final FileHandler handler;

  /** The result of the first message, which on a line that names a file is the only one. */
  final CompletableFuture<TransferResult> result = new CompletableFuture<>();

  private final Engine engine;
  private final PartialFiles.@Nullable Key key;
  private final Map<String, IncomingMessage> messages = new LinkedHashMap<>();
  private @Nullable Path partialFile;
  private boolean sawContent;
  private boolean cancelled;

  Inbox(Engine engine, OfferedFile offer, FileHandler handler, PartialFiles.@Nullable Key key) {
    this.engine = engine;
    this.offer = offer;
    this.handler = handler;
    this.key = key;
  }

  /** Returns the SDP attributes that say what this inbox takes. */
  Map<String, String> attributes(String direction, boolean namesCpim) {
    String types = String.join(" ", offer.types());
    Map<String, String> attributes = new LinkedHashMap<>();
    attributes.put(direction, "");
    attributes.put("accept-types", types);
    if (namesCpim && !offer.types().contains(MediaTypes.CPIM)) {
      attributes.put("accept-types", MediaTypes.CPIM + " " + types);
      attributes.put("accept-wrapped-types", types);
    }
    attributes.put("max-size", Long.toString(engine.limits.maxSize));
    return attributes;
  }

  /** Tells whether we hold the bytes that the sender skips. */
  synchronized boolean claimPartialFile() {
    if (offer.offset() > 0 && key != null && offer.offset() < key.size()) {
      partialFile = engine.partialFiles.claim(key, offer.offset());
    }
    return offer.offset() == 0 || partialFile != null;
  }

  void offerTakeover(Runnable endSession) {
    if (key != null) {
      engine.partialFiles.track(key, endSession, result);
    }
  }

  synchronized Chunk onSend(Connection source, Frame send, boolean hasBody) throws Refusal {
    ByteRange range;
    try {
      range = send.byteRange();
    } catch (IllegalArgumentException e) {
      throw new Refusal(400, "Bad Byte-Range");
    }
    String id = send.header("Message-ID");
    IncomingMessage message = messages.get(id);
    if (message == null) {
      // Neither a bodiless SEND nor an empty one where a file with content is due is a message.
      if (!hasBody || (range.total() == 0 && offer.size().orElse(0) > 0)) {
        if (send.wantsSuccessReport() && !id.isEmpty()) {
          source.send(send.report(ByteRange.EMPTY, 200, "OK"));
        }
        return new Chunk.Empty(new Refusal(400, "Content beyond Byte-Range"));
      }
      message = open(source, send, id);
    }
    sawContent = true;
    return message.chunk(range);
  }

  private IncomingMessage open(Connection source, Frame send, String id) throws Refusal {
    if (id.isEmpty() || send.header("Content-Type").isEmpty()) {
      throw new Refusal(400, "Content needs Message-ID and Content-Type");
    }
    if (cancelled) {
      throw IncomingMessage.cancelled();
    }
    boolean namesFile =
        offer.name().isPresent() || offer.size().isPresent() || offer.sha1().isPresent();
    if (namesFile && !messages.isEmpty()) {
      throw new Refusal(403, "One file for each session"); // RFC 5547 section 8.7
    }
    if (messages.values().stream().filter(open -> !open.isSettled()).count() >= MAX_OPEN) {
      throw new Refusal(413, "Too many messages at once");
    }
    IncomingMessage message =
        new IncomingMessage(
            engine, this, source, send, new Spool(engine, key, partialFile, offer.offset()));
    partialFile = null;
    if (messages.isEmpty()) {
      message.result.thenAccept(result::complete);
    }
    if (messages.size() >= MAX_REMEMBERED) {
      messages.values().stream()
          .filter(IncomingMessage::isSettled)
          .findFirst()
          .ifPresent(messages.values()::remove);
    }
    messages.put(id, message);
    engine.incoming.add(message);
    return message;
  }

  /** Tells whether a message is open, or content has come since the last call. */
  synchronized boolean wasBusy() {
    boolean busy =
        sawContent || messages.values().stream().anyMatch(message -> !message.isSettled());
    sawContent = false;
    return busy;
  }

  synchronized void cancel() {
    cancelled = true;
    messages.values().forEach(IncomingMessage::cancel);
    settleIfUnused(new TransferResult.Cancelled());
  }

  synchronized void close(String cause) {
    messages.values().forEach(message -> message.broken(cause));
    settleIfUnused(new TransferResult.Broken(cause, offer.offset()));
  }

  private void settleIfUnused(TransferResult how) {
    if (partialFile != null && key != null) {
      engine.partialFiles.keep(key, partialFile, offer.offset());
      partialFile = null;
    }
    if (messages.isEmpty()) {
      engine.workers.execute(() -> result.complete(how));
    }
  }
}
