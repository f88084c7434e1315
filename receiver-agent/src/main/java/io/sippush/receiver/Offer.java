package io.sippush.receiver;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sippush.featuretags.PushResource;
import io.sippush.gruu.Identity;
import io.sippush.internal.sip.message.PushHeaders;
import io.sippush.internal.sip.message.SipRequest;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.UUID;

/**
 * A push that has been announced.
 *
 * @param key what its repeats have in common
 */
record Offer(
    Addressee addressee,
    Optional<String> id,
    UUID key,
    Optional<String> name,
    Optional<String> type,
    OptionalLong size,
    Runnable canceller)
    implements PushOffer {

  /** The id for the request's {@code index}th push. */
  static Optional<String> id(SipRequest request, int index) {
    return request.headers().list(PushHeaders.ID).stream().skip(index).findFirst();
  }

  /** Without an id, only the very same request is a repeat: a proxy has forked it to us twice. */
  static UUID key(Addressee addressee, SipRequest request, int index) {
    String push =
        id(request, index)
            .orElseGet(
                () ->
                    request.callId()
                        + " "
                        + request.from().tag().orElse("")
                        + " "
                        + request.cseq()
                        + " "
                        + index);
    return UUID.nameUUIDFromBytes(
        (addressee.sender() + " " + addressee.resource() + " " + push).getBytes(UTF_8));
  }

  Offer forMessage(String messageId) {
    return new Offer(
        addressee,
        id,
        UUID.nameUUIDFromBytes((key + messageId).getBytes(UTF_8)),
        name,
        type,
        size,
        canceller);
  }

  @Override
  public PushResource resource() {
    return addressee.resource();
  }

  @Override
  public Identity sender() {
    return addressee.sender();
  }

  @Override
  public void cancel() {
    canceller.run();
  }
}
