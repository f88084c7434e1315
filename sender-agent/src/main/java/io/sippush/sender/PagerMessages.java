package io.sippush.sender;

import io.sippush.featuretags.internal.HeaderText;
import io.sippush.internal.sip.SipEndpoint;
import io.sippush.internal.sip.Timers;
import io.sippush.internal.sip.message.ExternalBody;
import io.sippush.internal.sip.message.Headers;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.sender.internal.MessageForm;
import io.sippush.sender.internal.Origin;
import io.sippush.sender.internal.PresenceView;
import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Predicate;

/** Writes the MESSAGE of pager mode (SIP Push 8.1.2), with the content inline or by reference. */
final class PagerMessages {
  private final Origin origin;
  private final PushRequests requests;
  private final ContentStore store;
  private final URI contentUrl;
  private final Timers timers;

  /**
   * A MESSAGE of at most 1300 bytes, or the best that could be made.
   *
   * @param token that of the content which is hosted for it
   */
  record Message(SipRequest request, Mode mode, boolean fits, Optional<String> token) {}

  PagerMessages(Origin origin, ContentStore store, URI contentUrl, Timers timers) {
    this.origin = origin;
    this.requests = new PushRequests(origin);
    this.store = store;
    this.contentUrl = contentUrl;
    this.timers = timers;
  }

  /** Empty if the content must not, or cannot, travel inline. */
  Optional<Message> inline(Parcel parcel, Target target, Optional<PresenceView> presence) {
    if (parcel.push().form instanceof MessageForm.Plain plain) {
      SipRequest bare = origin.plainMessage(target.uri(), target.to(), plain.callId());
      SipRequest request =
          bare.with(bare.headers().addAll(plain.headers()))
              .withBody(parcel.content().type(), parcel.inline().orElseThrow());
      return Optional.of(new Message(request, Mode.PAGER, true, Optional.empty()))
          .filter(
              any ->
                  request.size() + origin.overhead(presence) + origin.credentialsSize(bare)
                      <= plain.maxSize());
    }
    if (parcel.push().mode == Mode.INDIRECT || parcel.content().size() > target.advisedSize()) {
      return Optional.empty();
    }
    SipRequest bare = requests.create("MESSAGE", target, List.of(parcel.push()));
    int room = room(presence) - origin.credentialsSize(bare);
    Predicate<SipRequest> fits = request -> request.size() <= room;
    return parcel
        .inline()
        .map(bytes -> withContent(bare, parcel, bytes))
        .filter(fits)
        .or(
            () ->
                parcel
                    .deflated()
                    .filter(bytes -> target.takesDeflate())
                    .map(
                        bytes ->
                            withContent(bare.with("Content-Encoding", "deflate"), parcel, bytes))
                    .filter(fits))
        .map(request -> new Message(request, Mode.PAGER, true, Optional.empty()));
  }

  /**
   * Hosts the content, until it expires or is {@linkplain #release released}. The store may throw.
   */
  Message indirect(Parcel parcel, Target target, Optional<PresenceView> presence) {
    Push push = parcel.push();
    Content content = parcel.digested();
    Instant expiration =
        timers.now().plus(push.ttl).plusMillis(999).truncatedTo(ChronoUnit.SECONDS);
    Optional<String> token = Optional.empty();
    URI url;
    if (content.source() instanceof Content.Source.Web web) {
      url = web.url();
    } else {
      token = Optional.of(store.put(push.with(content), expiration));
      url = URI.create(contentUrl + "/" + token.get());
    }
    OptionalLong size = content.size() < 0 ? OptionalLong.empty() : OptionalLong.of(content.size());
    ExternalBody reference =
        new ExternalBody(url, Optional.of(expiration), size, content.sha1(), entity(push));
    SipRequest request =
        requests
            .create("MESSAGE", target, List.of(push))
            .withBody(reference.contentType(), reference.body());
    return new Message(request, Mode.INDIRECT, request.size() <= room(presence), token);
  }

  /** Gives back what was hosted for a message that no terminal has taken. */
  void release(String token) {
    store.remove(token);
  }

  private int room(Optional<PresenceView> presence) {
    return SipEndpoint.MAX_DATAGRAM_REQUEST - origin.overhead(presence);
  }

  private SipRequest withContent(SipRequest bare, Parcel parcel, byte[] bytes) {
    Headers described = described(parcel.push());
    // In SIP, Expires counts seconds; as a content header it is a date.
    Optional<String> expires = described.first("Expires");
    if (expires.isPresent()) {
      described =
          described
              .remove("Expires")
              .addEach("Expires", secondsUntil(expires.get()).stream().toList());
    }
    return bare.with(bare.headers().addAll(described)).withBody(parcel.content().type(), bytes);
  }

  private Optional<String> secondsUntil(String date) {
    return ExternalBody.date(date)
        .map(at -> Long.toString(Math.max(0, Duration.between(timers.now(), at).toSeconds())));
  }

  private static Headers described(Push push) {
    return push.name
        .map(
            name ->
                push.headers.set(
                    "Content-Disposition", "attachment;filename=" + HeaderText.quote(name)))
        .orElse(push.headers);
  }

  private Headers entity(Push push) {
    Headers entity = described(push).push("Content-Type", push.content().type());
    if (entity.first("Content-ID").isEmpty()) {
      entity = entity.add("Content-ID", "<" + push.id() + "@" + origin.domain() + ">");
    }
    // RFC 4483 5.10 demands a disposition.
    return entity.first("Content-Disposition").isEmpty()
        ? entity.add("Content-Disposition", "render")
        : entity;
  }
}
