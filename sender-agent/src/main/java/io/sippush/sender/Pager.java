package io.sippush.sender;

import static java.util.Objects.requireNonNull;

import io.sippush.featuretags.internal.HeaderText;
import io.sippush.internal.sip.SipEndpoint;
import io.sippush.internal.sip.Timers;
import io.sippush.internal.sip.message.ExternalBody;
import io.sippush.internal.sip.message.Headers;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.sender.internal.Origin;
import io.sippush.sender.internal.PresenceView;
import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;

/** Pager mode (SIP Push 8.1.2): one MESSAGE, with the content inline or by reference. */
final class Pager {
  static final int TOO_LARGE = 513;

  private final Origin origin;
  private final PushRequests requests;
  private final ContentStore store;
  private final URI contentUrl;
  private final Timers timers;

  /** For each target with a MESSAGE in flight, those that wait (RFC 3428 section 8). */
  private final Map<String, Queue<Runnable>> waiting = new HashMap<>();

  /** A MESSAGE of at most 1300 bytes, or the best that could be made. */
  record Message(SipRequest request, Mode mode, boolean fits) {}

  Pager(Origin origin, ContentStore store, URI contentUrl, Timers timers) {
    this.origin = origin;
    this.requests = new PushRequests(origin);
    this.store = store;
    this.contentUrl = contentUrl;
    this.timers = timers;
  }

  Message compose(Parcel parcel, Target target, Optional<PresenceView> presence) {
    int room = SipEndpoint.MAX_DATAGRAM_REQUEST - origin.overhead(presence);
    Predicate<SipRequest> fits = request -> request.size() <= room;
    SipRequest bare = requests.create("MESSAGE", target, List.of(parcel.push()));
    if (parcel.push().mode != Mode.INDIRECT && parcel.content().size() <= target.advisedSize()) {
      Optional<SipRequest> inline =
          parcel
              .inline()
              .map(bytes -> inline(bare, parcel, bytes))
              .filter(fits)
              .or(
                  () ->
                      parcel
                          .deflated()
                          .filter(bytes -> target.takesDeflate())
                          .map(
                              bytes ->
                                  inline(bare.with("Content-Encoding", "deflate"), parcel, bytes))
                          .filter(fits));
      if (inline.isPresent()) {
        return new Message(inline.get(), Mode.PAGER, true);
      }
    }
    ExternalBody reference = reference(parcel);
    SipRequest indirect = bare.withBody(reference.contentType(), reference.body());
    return new Message(indirect, Mode.INDIRECT, fits.test(indirect));
  }

  private SipRequest inline(SipRequest bare, Parcel parcel, byte[] bytes) {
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

  private ExternalBody reference(Parcel parcel) {
    Push push = parcel.push();
    Content content = parcel.digested();
    Instant expiration =
        timers.now().plus(push.ttl).plusMillis(999).truncatedTo(ChronoUnit.SECONDS);
    URI url =
        content.source() instanceof Content.Source.Web web
            ? web.url()
            : URI.create(contentUrl + "/" + store.put(push.with(content), expiration));
    Headers entity = described(push).push("Content-Type", content.type());
    if (entity.first("Content-ID").isEmpty()) {
      entity = entity.add("Content-ID", "<" + push.id() + "@" + origin.domain() + ">");
    }
    if (entity.first("Content-Disposition").isEmpty()) {
      entity = entity.add("Content-Disposition", "render"); // RFC 4483 5.10 demands one.
    }
    OptionalLong size = content.size() < 0 ? OptionalLong.empty() : OptionalLong.of(content.size());
    return new ExternalBody(url, Optional.of(expiration), size, content.sha1(), entity);
  }

  /** Sends the message when no other is in flight to its target, unless it is cancelled by then. */
  CompletableFuture<Attempt> send(
      Message message, Optional<PresenceView> presence, Cancellation cancellation) {
    SipRequest request = message.request();
    CompletableFuture<Outcome> outcome = new CompletableFuture<>();
    if (!message.fits()) {
      outcome.complete(
          new Outcome.Refused(
              TOO_LARGE, "the URL and headers alone make the MESSAGE exceed 1300 bytes"));
    } else {
      Runnable go =
          () ->
              origin
                  .route(presence)
                  .send(request, origin.deadline())
                  .response()
                  .whenComplete(
                      (response, failure) -> {
                        outcome.complete(
                            failure == null ? Outcomes.of(response) : Outcomes.of(failure));
                        origin.loop().post(() -> next(request.uri()));
                      });
      Queue<Runnable> line = waiting.get(request.uri());
      if (line == null) {
        waiting.put(request.uri(), new ArrayDeque<>(0));
        go.run();
      } else {
        line.add(go);
        cancellation.onCancel(
            () -> {
              if (line.remove(go)) {
                outcome.complete(new Outcome.Cancelled(false));
              }
            });
      }
    }
    return outcome.thenApply(result -> PushRequests.attempt(request, message.mode(), result));
  }

  private void next(String target) {
    Runnable next = requireNonNull(waiting.get(target)).poll();
    if (next == null) {
      waiting.remove(target);
    } else {
      next.run();
    }
  }
}
