package io.sippush.receiver;

import io.sippush.featuretags.internal.Parameters;
import io.sippush.internal.sip.IncomingRequest;
import io.sippush.internal.sip.message.ExternalBody;
import io.sippush.internal.sip.message.Headers;
import io.sippush.internal.sip.message.MediaType;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.SipResponse;
import java.io.IOException;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;

/** Pager mode (SIP Push 8.1.1). Whatever can be refused is refused before the 200. */
final class MessageReceiver {
  private final Inbox inbox;
  private final Fetcher fetcher;
  private final long maxSize;

  MessageReceiver(Inbox inbox, Fetcher fetcher, long maxSize) {
    this.inbox = inbox;
    this.fetcher = fetcher;
    this.maxSize = maxSize;
  }

  void receive(IncomingRequest incoming) {
    inbox
        .admit(incoming)
        .ifPresent(addressee -> incoming.respond(receive(incoming.request(), addressee)));
  }

  private SipResponse receive(SipRequest message, Addressee addressee) {
    Optional<MediaType> type = message.contentType();
    if (type.isEmpty()) {
      return message.response(400, "Missing Content-Type");
    }
    return type.get().is(ExternalBody.MEDIA_TYPE)
        ? indirect(message, addressee, type.get())
        : inline(message, addressee);
  }

  private SipResponse inline(SipRequest message, Addressee addressee) {
    Headers headers = message.headers();
    byte[] body = message.body();
    Offer offer = offer(message, addressee, headers, OptionalLong.of(body.length), () -> {});
    return objection(message, offer)
        .orElseGet(
            () -> {
              inbox.deliver(
                  offer,
                  CompletableFuture.completedFuture(
                      Arrival.inMemory(offer, offer.type().orElseThrow(), headers, body)),
                  weight(headers) + body.length);
              return message.response(200);
            });
  }

  private SipResponse indirect(SipRequest message, Addressee addressee, MediaType type) {
    byte[] body = message.body();
    ExternalBody reference;
    try {
      reference = ExternalBody.parse(type, body);
    } catch (IllegalArgumentException e) {
      return message.response(400, String.valueOf(e.getMessage()));
    }
    CompletableFuture<Arrival> content = new CompletableFuture<>();
    Offer offer =
        offer(
            message,
            addressee,
            reference.entity(),
            reference.size(),
            () -> content.completeExceptionally(new IOException("it was cancelled")));
    if (inbox.isRepeat(offer)) {
      return message.response(200);
    }
    return objection(message, offer)
        .or(() -> fetcher.objection(message, reference))
        .orElseGet(
            () -> {
              inbox.deliver(offer, content, weight(message.headers()) + body.length);
              fetcher.fetch(
                  offer, reference, reference.entity().addAll(message.headers()), content);
              return message.response(200);
            });
  }

  private static long weight(Headers headers) {
    return headers.fields().stream()
        .mapToLong(field -> field.name().length() + field.value().length())
        .sum();
  }

  private Optional<SipResponse> objection(SipRequest message, Offer offer) {
    Application application = offer.addressee().application();
    if (offer.type().isPresent() && !application.accepts(offer.type().get())) {
      return Optional.of(
          message
              .response(415)
              .with(
                  "Accept",
                  ExternalBody.MEDIA_TYPE + ", " + String.join(", ", application.acceptTypes)));
    }
    return offer.size().orElse(0) > maxSize ? Optional.of(message.response(513)) : Optional.empty();
  }

  private static Offer offer(
      SipRequest message,
      Addressee addressee,
      Headers entity,
      OptionalLong size,
      Runnable canceller) {
    Optional<String> name =
        entity
            .first("Content-Disposition")
            .flatMap(value -> Parameters.parse(value).get("filename"));
    return new Offer(
        addressee,
        Offer.id(message, 0),
        Offer.key(addressee, message, 0),
        name,
        entity.first("Content-Type"),
        size,
        canceller);
  }
}
