package io.sippush.internal.gateway.engine;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sippush.internal.gateway.access.Crypto;
import io.sippush.internal.gateway.model.Content;
import io.sippush.internal.gateway.model.State;
import io.sippush.internal.gateway.store.DeliveryKey;
import io.sippush.internal.gateway.store.Store;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.time.Clock;
import java.time.Instant;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.Optional;

/**
 * Content that terminals fetch by URL (SIP Push 8.1.2). A token names a delivery and a time, under
 * an HMAC whose key is in the store, so it outlives a restart and any node can check it.
 *
 * <pre>
 * push id (8) | address (2) | member (4) | expiry in seconds (8) | HMAC-SHA-256, cut (16)
 * </pre>
 */
public final class HostedContent {
  private static final String KEY = "content-url-key";
  private static final int CLAIM_BYTES = 22;
  private static final int MAC_BYTES = 16;

  /**
   * What a token leads to.
   *
   * @param onFetched to be run when a terminal has had all of it
   */
  public record Hosted(
      String contentType, Content content, Instant expiration, Runnable onFetched) {}

  private final Store store;
  private final Inbox inbox;
  private final Clock clock;
  private final byte[] key;

  public HostedContent(Store store, Inbox inbox, Clock clock) {
    this.store = store;
    this.inbox = inbox;
    this.clock = clock;
    key =
        store.write(
            tx ->
                tx.property(KEY)
                    .orElseGet(
                        () -> {
                          byte[] fresh = new byte[32];
                          new SecureRandom().nextBytes(fresh);
                          tx.putProperty(KEY, fresh);
                          return fresh;
                        }));
  }

  /**
   * Gives a token for a parcel that is being sent, and keeps its content until then. Never blocks.
   */
  public String put(String parcelId, Instant expiration) {
    DeliveryKey delivery = DeliveryKey.ofWireId(parcelId);
    long seconds = expiration.plusMillis(999).getEpochSecond();
    inbox.write(tx -> tx.keepPush(delivery.push(), seconds * 1000), () -> {});
    return token(
        ByteBuffer.allocate(CLAIM_BYTES)
            .putLong(delivery.push())
            .putShort((short) delivery.address())
            .putInt(delivery.member())
            .putLong(seconds)
            .array());
  }

  /** Empty for a token that is forged or has expired. Blocks for a read. */
  public Optional<Hosted> get(String token) {
    byte[] claim;
    try {
      claim = Arrays.copyOf(Base64.getUrlDecoder().decode(token), CLAIM_BYTES);
    } catch (IllegalArgumentException notBase64) {
      return Optional.empty();
    }
    if (!MessageDigest.isEqual(token(claim).getBytes(UTF_8), token.getBytes(UTF_8))) {
      return Optional.empty();
    }
    ByteBuffer fields = ByteBuffer.wrap(claim);
    DeliveryKey delivery = new DeliveryKey(fields.getLong(), fields.getShort(), fields.getInt());
    Instant expiration = Instant.ofEpochSecond(fields.getLong());
    if (!clock.instant().isBefore(expiration)) {
      return Optional.empty();
    }
    return store.read(
        queries -> {
          boolean withheld =
              queries
                  .delivery(delivery)
                  .filter(d -> d.state() == State.CANCELLED || d.state() == State.UNDELIVERABLE)
                  .isPresent();
          return Statuses.push(queries, delivery.push())
              .filter(push -> !withheld)
              .flatMap(
                  push ->
                      Optional.ofNullable(queries.contents(List.of(push.id())).get(push.id()))
                          .map(
                              content ->
                                  new Hosted(
                                      push.contentType(),
                                      content,
                                      expiration,
                                      () -> inbox.fetched(delivery))));
        });
  }

  private String token(byte[] claim) {
    byte[] mac = Crypto.hmacSha256(key).doFinal(claim);
    return Base64.getUrlEncoder()
        .withoutPadding()
        .encodeToString(
            ByteBuffer.allocate(CLAIM_BYTES + MAC_BYTES).put(claim).put(mac, 0, MAC_BYTES).array());
  }
}
