package io.sippush.internal.gateway.sip;

import io.sippush.internal.gateway.bearer.Parcel;
import io.sippush.internal.gateway.model.Content;
import io.sippush.internal.gateway.model.DeliveryMethod;
import io.sippush.internal.gateway.model.Mode;
import io.sippush.internal.gateway.model.Via;
import io.sippush.sender.Push;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Turns parcels into the sender's pushes. */
final class Pushes {
  /** A terminal that took the MESSAGE just before the deadline still needs time to fetch. */
  private static final Duration SHORTEST_HOSTING = Duration.ofMinutes(5);

  private static final Duration LONGEST_HOSTING = Duration.ofDays(1);
  private static final Pattern FILE_NAME =
      Pattern.compile(
          "(?i);\\s*filename\\s*=\\s*(?:\"((?:[^\"\\\\]|\\\\.){1,255})\"|([^\\s;\"]{1,255}))");

  private Pushes() {}

  static Push of(
      Parcel parcel, Instant now, Function<String, CompletionStage<Boolean>> mayRedirect) {
    // The bearer that a waiting push requires may have been configured away since.
    if (!parcel.options().allows(Via.SIP)) {
      throw new IllegalArgumentException("it requires another bearer");
    }
    Push.Builder push =
        Push.to(parcel.requestUri())
            .redirectsOnlyIf(mayRedirect)
            .id(parcel.id())
            .app(parcel.resource())
            .content(content(parcel.contentType(), parcel.content()))
            .mode(mode(parcel))
            .ttl(ttl(parcel, now));
    if (parcel.method() == DeliveryMethod.CONFIRMED_WITH_RESPONSE) {
      push.requestReply();
    }
    if (parcel.options().noTransform()) {
      push.noTransform();
    }
    parcel
        .options()
        .headers()
        .forEach(
            (name, value) -> {
              push.header(name, value);
              if (name.equalsIgnoreCase("Content-Disposition")) {
                fileName(value).ifPresent(push::name);
              }
            });
    return push.build();
  }

  static io.sippush.sender.Content content(String type, Content content) {
    if (content instanceof Content.OnDisk stored) {
      return io.sippush.sender.Content.of(type, stored.file())
          .withDigest(stored.size(), stored.sha1());
    }
    if (content instanceof Content.InPieces pieces) {
      return io.sippush.sender.Content.streamed(type, pieces::open)
          .withDigest(pieces.size(), pieces.sha1());
    }
    if (content instanceof Content.Link link) {
      var linked = io.sippush.sender.Content.at(type, link.url());
      return link.sha1() == null || link.size() < 0
          ? linked
          : linked.withDigest(link.size(), link.sha1());
    }
    return io.sippush.sender.Content.of(type, ((Content.Inline) content).bytes());
  }

  /** PPG 5.1.2.2.5.2: a confirmed push takes INVITE and MSRP. */
  private static io.sippush.sender.Mode mode(Parcel parcel) {
    return switch (parcel.method().isConfirmed() ? Mode.SESSION : parcel.options().mode()) {
      case AUTO -> io.sippush.sender.Mode.AUTO;
      case PAGER -> io.sippush.sender.Mode.PAGER;
      case INDIRECT -> io.sippush.sender.Mode.INDIRECT;
      case SESSION -> io.sippush.sender.Mode.SESSION;
    };
  }

  private static Duration ttl(Parcel parcel, Instant now) {
    Duration left = Duration.between(now, parcel.expires());
    if (left.compareTo(SHORTEST_HOSTING) < 0) {
      return SHORTEST_HOSTING;
    }
    return parcel.content() instanceof Content.Link || left.compareTo(LONGEST_HOSTING) < 0
        ? left
        : LONGEST_HOSTING;
  }

  private static Optional<String> fileName(String disposition) {
    Matcher name = FILE_NAME.matcher(disposition);
    if (!name.find()) {
      return Optional.empty();
    }
    return Optional.of(
        name.group(1) == null ? name.group(2) : name.group(1).replaceAll("\\\\(.)", "$1"));
  }
}
