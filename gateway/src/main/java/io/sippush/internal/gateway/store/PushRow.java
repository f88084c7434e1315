package io.sippush.internal.gateway.store;

import io.sippush.featuretags.PushResource;
import io.sippush.internal.gateway.model.Content;
import io.sippush.internal.gateway.model.DeliveryMethod;
import io.sippush.internal.gateway.model.Options;
import io.sippush.internal.gateway.model.Priority;
import java.nio.ByteBuffer;
import java.util.Base64;
import java.util.List;
import java.util.OptionalLong;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A push without its content. It never changes once accepted.
 *
 * @param id rises with time, so rows are appended and sort in submission order
 * @param nonce makes the public id unguessable
 * @param size of the content; -1 for a link whose size was not given
 * @param linked whether the content stays with the initiator
 * @param keepUntil when the last URL for its hosted content expires
 * @param damaged whether part of the row could not be read, and has a stand-in here
 */
public record PushRow(
    long id,
    long nonce,
    String initiator,
    @Nullable String pushId,
    long received,
    long expires,
    int addresses,
    PushResource resource,
    Priority priority,
    DeliveryMethod method,
    String contentType,
    long size,
    boolean linked,
    Options options,
    long keepUntil,
    boolean damaged) {
  private static final int PUBLIC_ID_LENGTH = 22;

  /** A push-id, which belongs to its initiator. */
  public record Name(String initiator, String pushId) {}

  /** A push with its content. */
  public record Whole(PushRow row, Content content) {}

  /** The id and the nonce, in base64url. */
  public String publicId() {
    return Base64.getUrlEncoder()
        .withoutPadding()
        .encodeToString(ByteBuffer.allocate(16).putLong(id).putLong(nonce).array());
  }

  /** The row id in what may be a public id. The caller still compares the whole. */
  public static OptionalLong idIn(String publicId) {
    try {
      return publicId.length() == PUBLIC_ID_LENGTH
          ? OptionalLong.of(ByteBuffer.wrap(Base64.getUrlDecoder().decode(publicId)).getLong())
          : OptionalLong.empty();
    } catch (IllegalArgumentException notBase64) {
      return OptionalLong.empty();
    }
  }

  /** The keys of its addresses. */
  public List<DeliveryKey> addressKeys() {
    return IntStream.range(0, addresses).mapToObj(i -> new DeliveryKey(id, i, 0)).toList();
  }
}
