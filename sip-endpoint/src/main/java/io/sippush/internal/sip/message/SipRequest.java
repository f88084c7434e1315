package io.sippush.internal.sip.message;

import io.sippush.featuretags.internal.CallerPreferences;
import io.sippush.gruu.Identity;
import io.sippush.gruu.internal.SipUri;
import java.util.ArrayList;
import java.util.List;

/** A SIP request (RFC 3261 7.1). */
public record SipRequest(String method, String uri, Headers headers, byte[] body)
    implements SipMessage {

  /** A request with the fields of RFC 3261 8.1.1, but for Via, which the endpoint adds. */
  public static SipRequest of(
      String method, String uri, String from, String to, String callId, long sequence) {
    Headers headers =
        new Headers(
            List.of(
                new Headers.Field("Max-Forwards", "70"),
                new Headers.Field("From", from),
                new Headers.Field("To", to),
                new Headers.Field("Call-ID", callId),
                new Headers.Field("CSeq", sequence + " " + method)));
    return new SipRequest(method, uri, headers, NO_BODY);
  }

  /** A request outside any dialog, with a fresh Call-ID and From tag. */
  public static SipRequest initial(String method, String uri, String fromUri, String toUri) {
    return of(
        method,
        uri,
        "<" + fromUri + ">;tag=" + Tokens.tag(),
        "<" + toUri + ">",
        Tokens.unique(),
        1);
  }

  public boolean is(String other) {
    return method.equals(other);
  }

  public SipRequest with(String name, String value) {
    return with(headers.add(name, value));
  }

  public SipRequest with(Headers replaced) {
    return new SipRequest(method, uri, replaced, body);
  }

  public SipRequest withBody(String contentType, byte[] content) {
    return new SipRequest(method, uri, headers.add("Content-Type", contentType), content);
  }

  /** The same request with the next sequence number, to follow a challenge (RFC 3261 8.1.3.5). */
  public SipRequest next() {
    return with(headers.set("CSeq", new CSeq(cseq().number() + 1, method).toString()));
  }

  /** The ACK for a failure (RFC 3261 17.1.1.3) or the CANCEL (9.1) that belongs to this INVITE. */
  public SipRequest companion(String companionMethod, String to) {
    SipRequest bare =
        of(
            companionMethod,
            uri,
            headers.first("From").orElseThrow(),
            to,
            callId(),
            cseq().number());
    return bare.with(
        bare.headers.push("Via", topVia().toString()).addEach("Route", headers.each("Route")));
  }

  /** A response with the usual reason phrase. It has no To tag unless the request has. */
  public SipResponse response(int status) {
    return response(status, SipResponse.reasonFor(status));
  }

  /** A response with the fields that RFC 3261 8.2.6.2 copies. */
  public SipResponse response(int status, String reason) {
    List<Headers.Field> copied = new ArrayList<>(8);
    for (Headers.Field field : headers.fields()) {
      if (field.is("Via")
          || field.is("From")
          || field.is("To")
          || field.is("Call-ID")
          || field.is("CSeq")) {
        copied.add(field);
      }
    }
    return new SipResponse(status, reason, new Headers(copied), NO_BODY);
  }

  /** Whether it is for a sips: URI, which a GRUU or a dialog's target may not show. */
  public boolean needsTls() {
    return SipUri.isSips(uri) || headers.first("To").orElse("").startsWith("<sips:");
  }

  /** The Accept-Contact and Reject-Contact values (RFC 3841). */
  public CallerPreferences preferences() {
    return CallerPreferences.parse(headers.list("Accept-Contact"), headers.list("Reject-Contact"));
  }

  /** What P-Asserted-Identity says (RFC 3325 9.1). It counts only from a trusted peer. */
  public List<Identity> assertedIdentities() {
    return headers.addresses("P-Asserted-Identity").stream()
        .flatMap(address -> address.identity().stream())
        .toList();
  }

  @Override
  public String startLine() {
    return method + " " + uri + " SIP/2.0";
  }

  @Override
  public String toString() {
    return startLine();
  }
}
