package io.sippush.internal.sip.message;

import io.sippush.featuretags.internal.HeaderText;
import java.util.Set;

/** A SIP response (RFC 3261 7.2). */
public record SipResponse(int status, String reason, Headers headers, byte[] body)
    implements SipMessage {

  /** The IANA registry. */
  private static final Set<Integer> REGISTERED =
      Set.of(
          200, 202, 204, 300, 301, 302, 305, 380, 400, 401, 402, 403, 404, 405, 406, 407, 408, 410,
          412, 413, 414, 415, 416, 417, 420, 421, 422, 423, 424, 425, 428, 429, 430, 433, 436, 437,
          438, 439, 440, 469, 470, 480, 481, 482, 483, 484, 485, 486, 487, 488, 489, 491, 493, 494,
          500, 501, 502, 503, 504, 505, 513, 555, 580, 600, 603, 604, 606, 607, 608);

  public SipResponse {
    reason = HeaderText.hasControl(reason) ? reason.replaceAll("\\p{Cc}", " ") : reason;
  }

  public boolean isFinal() {
    return status >= 200;
  }

  /** The status to act on: a final one that we do not know counts as its x00 (8.1.3.2). */
  public int understoodStatus() {
    return REGISTERED.contains(status) ? status : status / 100 * 100;
  }

  public boolean isSuccess() {
    return status / 100 == 2;
  }

  public SipResponse with(String name, String value) {
    return with(headers.add(name, value));
  }

  public SipResponse with(Headers replaced) {
    return new SipResponse(status, reason, replaced, body);
  }

  public SipResponse withBody(String contentType, byte[] content) {
    return new SipResponse(status, reason, headers.add("Content-Type", contentType), content);
  }

  /** Gives To this tag, unless it has one (RFC 3261 8.2.6.2). */
  public SipResponse tagged(String tag) {
    return with(new Headers(headers.fields().stream().map(field -> tagged(field, tag)).toList()));
  }

  private static Headers.Field tagged(Headers.Field field, String tag) {
    boolean untagged =
        field.is("To") && NameAddress.parse(field.value()).flatMap(NameAddress::tag).isEmpty();
    return untagged ? new Headers.Field("To", field.value() + ";tag=" + tag) : field;
  }

  @Override
  public String startLine() {
    return "SIP/2.0 " + status + " " + reason;
  }

  @Override
  public String toString() {
    return status + " " + reason;
  }

  static String reasonFor(int status) {
    return switch (status) {
      case 100 -> "Trying";
      case 180 -> "Ringing";
      case 200 -> "OK";
      case 202 -> "Accepted";
      case 400 -> "Bad Request";
      case 401 -> "Unauthorized";
      case 403 -> "Forbidden";
      case 404 -> "Not Found";
      case 405 -> "Method Not Allowed";
      case 408 -> "Request Timeout";
      case 415 -> "Unsupported Media Type";
      case 416 -> "Unsupported URI Scheme";
      case 420 -> "Bad Extension";
      case 422 -> "Session Interval Too Small";
      case 423 -> "Interval Too Brief";
      case 480 -> "Temporarily Unavailable";
      case 481 -> "Call/Transaction Does Not Exist";
      case 482 -> "Loop Detected";
      case 483 -> "Too Many Hops";
      case 486 -> "Busy Here";
      case 487 -> "Request Terminated";
      case 488 -> "Not Acceptable Here";
      case 489 -> "Bad Event";
      case 491 -> "Request Pending";
      case 500 -> "Server Internal Error";
      case 501 -> "Not Implemented";
      case 503 -> "Service Unavailable";
      case 505 -> "Version Not Supported";
      case 513 -> "Message Too Large";
      case 603 -> "Decline";
      case 604 -> "Does Not Exist Anywhere";
      default -> status < 300 ? "OK" : "Failure";
    };
  }
}
