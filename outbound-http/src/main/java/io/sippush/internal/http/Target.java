package io.sippush.internal.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sippush.internal.http.OutboundHttpException.Kind;
import java.net.InetAddress;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.URLDecoder;
import java.util.Base64;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.eclipse.jetty.client.HttpClient;
import org.eclipse.jetty.client.Request;
import org.eclipse.jetty.http.HttpHeader;
import org.jspecify.annotations.Nullable;

/** A URL that has passed every check that needs no look-up. */
final class Target {
  private static final int MAX_LENGTH = 8192;

  // URI.getHost() gives up on names with an underscore, which container networks do use.
  private static final Pattern AUTHORITY =
      Pattern.compile("(?:([^@]*)@)?([\\w.-]{1,254}|\\[[0-9a-fA-F:.]+])(?::([0-9]{0,5}))?");

  private final String origin;
  private final URI uri;
  private final Optional<String> userinfo;

  private Target(String origin, URI uri, Optional<String> userinfo) {
    this.origin = origin;
    this.uri = uri;
    this.userinfo = userinfo;
  }

  static Target of(URI given, AddressGuard guard) throws OutboundHttpException {
    String ascii = given.toASCIIString();
    if (ascii.length() > MAX_LENGTH) {
      throw refused("the URL is longer than " + MAX_LENGTH + " characters");
    }
    URI uri = URI.create(ascii);
    String scheme = String.valueOf(uri.getScheme()).toLowerCase(Locale.ROOT);
    if (!scheme.equals("http") && !scheme.equals("https")) {
      throw refused("the URL must begin with http:// or https://");
    }
    Matcher authority =
        AUTHORITY.matcher(uri.getRawAuthority() == null ? "" : uri.getRawAuthority());
    if (!authority.matches()) {
      throw refused("the URL has no valid host and port");
    }
    String host = authority.group(2).toLowerCase(Locale.ROOT);
    String origin = scheme + "://" + host + port(authority.group(3));
    Optional<InetAddress> literal = AddressRange.literal(host);
    if (literal.isPresent() && !guard.test(literal.get())) {
      throw refused(host, literal.get(), guard);
    }
    String path = uri.getRawPath().isEmpty() ? "/" : uri.getRawPath();
    String query = uri.getRawQuery() == null ? "" : "?" + uri.getRawQuery();
    return new Target(
        origin, URI.create(origin + path + query), Optional.ofNullable(authority.group(1)));
  }

  private static String port(@Nullable String digits) throws OutboundHttpException {
    if (digits == null || digits.isEmpty()) {
      return "";
    }
    int port = Integer.parseInt(digits);
    if (port < 1 || port > 65535) {
      throw refused("the port of the URL must be from 1 to 65535");
    }
    return ":" + port;
  }

  /** Where a Location header leads. Credentials go along only within one origin. */
  Target redirect(String location, AddressGuard guard) throws OutboundHttpException {
    URI reference;
    try {
      // URI.resolve follows RFC 2396, which drops the last segment before a bare query.
      reference = new URI(location.startsWith("?") ? uri.getRawPath() + location : location);
    } catch (URISyntaxException e) {
      throw refused(origin + " redirected to a malformed URL");
    }
    Target next = of(uri.resolve(reference), guard);
    return next.origin.equals(origin) && next.userinfo.isEmpty()
        ? new Target(origin, next.uri, userinfo)
        : next;
  }

  /** A GET for the URL, without its fragment and with its userinfo as HTTP Basic credentials. */
  Request newRequest(HttpClient client) {
    // Jetty reads URI.getHost(), so a name that it cannot hold is set afterwards.
    Request request =
        uri.getHost() != null
            ? client.newRequest(uri)
            : client
                .newRequest(URI.create(uri.toString().replaceFirst("//[^:/]+", "//invalid")))
                .host(uri.getRawAuthority().split(":")[0]);
    return request.headers(
        fields -> {
          fields.put(HttpHeader.HOST, uri.getRawAuthority());
          authorization().ifPresent(value -> fields.put(HttpHeader.AUTHORIZATION, value));
        });
  }

  private Optional<String> authorization() {
    return userinfo
        .map(raw -> URLDecoder.decode(raw.replace("+", "%2B"), UTF_8))
        .map(text -> text.contains(":") ? text : text + ":")
        .map(text -> "Basic " + Base64.getEncoder().encodeToString(text.getBytes(UTF_8)));
  }

  static OutboundHttpException refused(String host, InetAddress address, AddressGuard guard) {
    return refused(
        "%s is refused: its address %s is %s; to permit it, list it under outbound-http.allow, or with allowOutbound in a library"
            .formatted(host, address.getHostAddress(), guard.refusal(address).orElseThrow()));
  }

  private static OutboundHttpException refused(String message) {
    return new OutboundHttpException(Kind.REFUSED, message);
  }

  /** The origin alone, which is safe to log. */
  @Override
  public String toString() {
    return origin;
  }
}
