package io.sippush.internal.gateway.access;

import io.sippush.featuretags.PushResource;
import io.sippush.featuretags.internal.HeaderText;
import io.sippush.internal.gateway.model.Address;
import io.sippush.internal.gateway.model.Body;
import io.sippush.internal.gateway.model.GatewaySettings;
import io.sippush.internal.gateway.model.Mode;
import io.sippush.internal.gateway.model.Options;
import io.sippush.internal.gateway.model.Refusal.Reason;
import io.sippush.internal.gateway.model.Submission;
import io.sippush.internal.gateway.model.Via;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The checks on a submission that need neither its content nor the store (PPG 5.1.1). */
public final class Screening {
  private static final int MAX_KEY = 256;
  private static final int MAX_CONTENT_TYPE = 512;
  private static final int MAX_HEADER = 1024;
  private static final int MAX_TEXT = 2048;
  private static final int MAX_CONTEXT = 16 * 1024;
  private static final String TYPE_MARKS = "_!.+-";
  private static final Pattern NO_TRANSFORM = Pattern.compile("(?i)(^|,)\\s*no-transform\\s*(,|$)");

  private final GatewaySettings settings;
  private final Map<String, String> allowedHeaders = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);

  public Screening(GatewaySettings settings) {
    this.settings = settings;
    settings.contentHeaders().forEach(name -> allowedHeaders.put(name, name));
  }

  /** Refuses what is malformed or forbidden, and gives the options as they will be stored. */
  public Options screen(Initiator initiator, Submission push, Set<Via> carried) {
    checkAddresses(initiator, push.addresses());
    if (!allows(settings.resources(), push.resource())) {
      throw Reason.FORBIDDEN.at("app", "This server does not serve " + push.resource() + ".");
    }
    if (!allows(initiator.resources(), push.resource())) {
      throw Reason.FORBIDDEN.at("app", "This initiator may not push to " + push.resource() + ".");
    }
    checkContentType(initiator, push.contentType());
    checkText(push.idempotent() ? "Idempotency-Key" : "push-id", push.pushId(), MAX_KEY);
    Options given = withinMeans(initiator, push, carried);
    checkText("collapse-key", given.collapseKey(), MAX_KEY);
    if (given.context().values().stream().mapToLong(String::length).sum() > MAX_CONTEXT) {
      throw Reason.BAD_REQUEST.at(
          "body", "The attributes of the push are over " + MAX_CONTEXT + " characters.");
    }
    checkMode(push);
    if (given.headers().isEmpty()) {
      return given.equals(Options.NONE) ? Options.NONE : given;
    }
    Map<String, String> headers = new TreeMap<>();
    boolean noTransform = given.noTransform();
    for (Map.Entry<String, String> header : given.headers().entrySet()) {
      String name = allowedHeaders.get(header.getKey());
      if (name != null && !header.getValue().isBlank()) {
        checkText(name, header.getValue(), MAX_HEADER);
        headers.put(name, header.getValue().strip());
      }
      noTransform |=
          header.getKey().equalsIgnoreCase("Cache-Control")
              && NO_TRANSFORM.matcher(header.getValue()).find();
    }
    return new Options(
        given.mode(),
        noTransform,
        headers,
        given.collapseKey(),
        given.notifyTo(),
        given.context(),
        given.bearers(),
        given.awaitsReceipt());
  }

  /**
   * Leaves SMS out where the initiator may not spend it, and refuses what no bearer is left for.
   */
  private static Options withinMeans(Initiator initiator, Submission push, Set<Via> carried) {
    Options options = push.options();
    if (!initiator.sms()) {
      // A node of the first release cannot read a push that names sip-text, so only one that has it
      // on does.
      Set<Via> left =
          Stream.of(Via.values())
              .filter(push.options()::allows)
              .filter(
                  bearer -> !bearer.isSms() && (bearer != Via.SIP_TEXT || carried.contains(bearer)))
              .collect(Collectors.toUnmodifiableSet());
      if (left.isEmpty() && options.bearers().stream().anyMatch(Via::isSms)) {
        throw Reason.BEARER_NOT_AVAILABLE.at("bearer", "This initiator may not send SMS.");
      }
      options = left.isEmpty() ? options : options.over(left);
    }
    if (!options.bearers().isEmpty() && Collections.disjoint(options.bearers(), carried)) {
      throw Reason.BEARER_NOT_AVAILABLE.at("bearer", "This server has no such bearer turned on.");
    }
    if (push.method().isConfirmed() && !options.allows(Via.SIP) && !options.allows(Via.HTTP)) {
      throw Reason.DELIVERY_METHOD_NOT_POSSIBLE.at(
          "bearer", "Only SIP and HTTP can confirm a push.");
    }
    return options;
  }

  /** When the push expires, in milliseconds since the epoch. */
  public long deadline(Submission push, Instant now) {
    Instant latest = now.plus(settings.maxLifetime());
    Instant after = push.deliverAfter();
    Instant start = after == null || after.isBefore(now) ? now : after;
    if (!start.isBefore(latest)) {
      throw Reason.BAD_REQUEST.at("deliver-after", "A push cannot be held beyond " + latest + ".");
    }
    Instant end = push.deliverBefore();
    Duration ttl = push.ttl();
    if (end != null && !end.isAfter(start)) {
      throw Reason.BAD_REQUEST.at(
          "deliver-before", "The time to deliver before is not later than " + start + ".");
    }
    if (ttl != null) {
      if (ttl.compareTo(Duration.between(now, start)) <= 0) {
        throw Reason.BAD_REQUEST.at("ttl", "The lifetime ends before the push may be sent.");
      }
      Instant lived = now.plus(Collections.min(List.of(ttl, settings.maxLifetime())));
      end = end == null || lived.isBefore(end) ? lived : end;
    }
    end = end == null ? start.plus(settings.defaultLifetime()) : end;
    return (end.isBefore(latest) ? end : latest).toEpochMilli();
  }

  /** Refuses an address that the initiator may not push to or ask about. */
  public static void checkAllowed(Initiator initiator, Address address) {
    checkText("to", address.spelling(), MAX_TEXT);
    if (initiator.recipients().isEmpty()) {
      return;
    }
    String user =
        address instanceof Address.Direct direct
            ? direct.recipient().user().uri()
            : address.canonical();
    if (!mayAddress(initiator, user)) {
      throw Reason.FORBIDDEN.at("to", "This initiator may not address " + address.spelling() + ".");
    }
  }

  public static boolean mayAddress(Initiator initiator, String canonical) {
    // A subaddress may hold any text, such as a domain that a pattern ends with.
    String routed =
        canonical.startsWith("tel:") ? canonical.replaceFirst(";isub=[^;]*", "") : canonical;
    return initiator.recipients().isEmpty() || Glob.anyMatches(initiator.recipients(), routed);
  }

  private void checkAddresses(Initiator initiator, List<Address> addresses) {
    if (addresses.isEmpty() || addresses.size() > settings.maxAddresses()) {
      throw Reason.BAD_ADDRESS.at(
          "to", "A push has 1 to " + settings.maxAddresses() + " addresses.");
    }
    addresses.forEach(address -> checkAllowed(initiator, address));
  }

  private void checkContentType(Initiator initiator, String contentType) {
    checkText("Content-Type", contentType, MAX_CONTENT_TYPE);
    int parameters = contentType.indexOf(';');
    String type =
        (parameters < 0 ? contentType : contentType.substring(0, parameters))
            .strip()
            .toLowerCase(Locale.ROOT);
    if (!isMediaType(type)) {
      throw Reason.BAD_REQUEST.at("Content-Type", "A content type looks like text/plain.");
    }
    if (Glob.anyMatches(settings.blockedContentTypes(), type)
        || (!initiator.contentTypes().isEmpty()
            && !Glob.anyMatches(initiator.contentTypes(), type))) {
      throw Reason.FORBIDDEN.at("Content-Type", "This initiator may not push " + type + ".");
    }
  }

  private static boolean isMediaType(String type) {
    int slash = type.indexOf('/');
    return slash >= 0
        && HeaderText.isWord(type.substring(0, slash), TYPE_MARKS)
        && HeaderText.isWord(type.substring(slash + 1), TYPE_MARKS);
  }

  private static void checkMode(Submission push) {
    Mode mode = push.options().mode();
    if (push.method().isConfirmed() && (mode == Mode.PAGER || mode == Mode.INDIRECT)) {
      throw Reason.DELIVERY_METHOD_NOT_POSSIBLE.at("mode", "A confirmed push needs a session.");
    }
    if (push.body() instanceof Body.Linked link) {
      if (push.method().isConfirmed() || mode == Mode.SESSION) {
        throw Reason.DELIVERY_METHOD_NOT_POSSIBLE.at(
            "content-url",
            "Content given by URL cannot go in a session, so it cannot be confirmed.");
      }
      checkText("content-url", link.url().toString(), MAX_TEXT);
      String scheme = String.valueOf(link.url().getScheme());
      if (!scheme.matches("(?i)https?") || link.url().getHost() == null) {
        throw Reason.BAD_REQUEST.at(
            "content-url", "The content's URL must be http or https, with a host.");
      }
      if (link.size().orElse(0) < 0) {
        throw Reason.BAD_REQUEST.at("content-size", "A size cannot be negative.");
      }
      if (link.sha1().filter(hash -> !hash.matches("\\p{XDigit}{40}")).isPresent()) {
        throw Reason.BAD_REQUEST.at("content-sha1", "A SHA-1 has 40 hexadecimal digits.");
      }
    }
  }

  private static boolean allows(Set<PushResource> resources, PushResource resource) {
    return resources.isEmpty() || resources.contains(resource);
  }

  /** Refuses text that is empty, too long, or could break a header or a log line. */
  public static void checkText(String field, @Nullable String text, int max) {
    if (text == null) {
      return;
    }
    if (text.isEmpty() || text.length() > max) {
      throw Reason.BAD_REQUEST.at(
          field, "The value of " + field + " must have 1 to " + max + " characters.");
    }
    for (int i = 0; i < text.length(); i++) {
      if (Character.isISOControl(text.charAt(i)) && text.charAt(i) != '\t') {
        throw Reason.BAD_REQUEST.at(
            field,
            "The value of " + field + " has a control character at position " + (i + 1) + ".");
      }
    }
  }
}
