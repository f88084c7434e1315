package io.sippush.receiver;

import io.sippush.featuretags.PushResource;
import io.sippush.gruu.Identity;
import io.sippush.internal.sip.message.Headers;
import io.sippush.internal.sip.message.SipMessage;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Content that is here, in memory or in a spool file. Closing it deletes a file that was not saved.
 */
final class Arrival implements ReceivedPush, AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(PushReceiver.class);

  private final Offer offer;
  private final String type;
  private final Headers headers;
  private final long size;
  private final boolean wantsReply;
  private final byte[] bytes;
  private final @Nullable Path spooled;
  private final AtomicBoolean claimed = new AtomicBoolean();
  private volatile @Nullable Path file;
  private volatile @Nullable Reply reply;

  private Arrival(
      Offer offer,
      String type,
      Headers headers,
      byte[] bytes,
      @Nullable Path file,
      long size,
      boolean wantsReply) {
    this.offer = offer;
    this.type = type;
    this.headers = headers;
    this.bytes = bytes;
    this.spooled = file;
    this.file = file;
    this.size = size;
    this.wantsReply = wantsReply;
  }

  static Arrival inMemory(Offer offer, String type, Headers headers, byte[] bytes) {
    return new Arrival(offer, type, headers, bytes, null, bytes.length, false);
  }

  static Arrival spooled(
      Offer offer, String type, Headers headers, Path file, long size, boolean wantsReply) {
    return new Arrival(offer, type, headers, SipMessage.NO_BODY, file, size, wantsReply);
  }

  @Override
  public Optional<String> id() {
    return offer.id();
  }

  @Override
  public PushResource resource() {
    return offer.resource();
  }

  @Override
  public Identity sender() {
    return offer.sender();
  }

  @Override
  public Optional<String> name() {
    return offer.name();
  }

  @Override
  public String type() {
    return type;
  }

  @Override
  public long size() {
    return size;
  }

  @Override
  public Optional<String> header(String name) {
    return headers.first(name);
  }

  @Override
  public InputStream open() throws IOException {
    Path at = file;
    return at == null ? new ByteArrayInputStream(bytes) : Files.newInputStream(at);
  }

  @Override
  public void saveTo(Path target) throws IOException {
    Path at = file;
    if (at == null) {
      Files.write(target, bytes);
    } else {
      file = Files.move(at, target, StandardCopyOption.REPLACE_EXISTING);
    }
  }

  @Override
  public boolean wantsReply() {
    return wantsReply;
  }

  @Override
  public void reply(String replyType, byte[] replyBytes) {
    Reply given = new Reply(replyType, replyBytes.clone());
    reply = wantsReply ? given : null;
  }

  /**
   * True for whoever asks first: the handler's turn, or the session that gives up waiting for it.
   */
  boolean claim() {
    return claimed.compareAndSet(false, true);
  }

  Optional<Reply> reply() {
    return Optional.ofNullable(reply);
  }

  @Override
  public void close() {
    if (spooled != null) {
      try {
        Files.deleteIfExists(spooled);
      } catch (IOException e) {
        LOG.warn("The spool file {} could not be deleted", spooled, e);
      }
    }
  }
}
