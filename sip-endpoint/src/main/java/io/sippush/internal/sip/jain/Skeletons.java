package io.sippush.internal.sip.jain;

import gov.nist.javax.sip.header.CallID;
import gov.nist.javax.sip.header.From;
import gov.nist.javax.sip.header.MaxForwards;
import gov.nist.javax.sip.header.RequestLine;
import gov.nist.javax.sip.header.To;
import gov.nist.javax.sip.message.SIPRequest;
import gov.nist.javax.sip.message.SIPResponse;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.Via;
import java.text.ParseException;
import java.util.Locale;
import javax.sip.header.Header;

/**
 * Stand-ins that show JAIN-SIP's state machines the little they read of a message: method, branch
 * and status. The real message never passes through its parser or encoder, which drop or cut legal
 * IMS header fields.
 */
final class Skeletons {
  private Skeletons() {}

  static SIPRequest request(String method, String branch) {
    SIPRequest request = new SIPRequest();
    RequestLine line = new RequestLine();
    line.setMethod(method);
    request.setRequestLine(line);
    request.setHeader(via(branch));
    request.setHeader(cseq(method));
    if (method.equals("INVITE")) {
      // The state machine copies these into the ACK that it builds for a failure.
      request.setHeader(new CallID("-"));
      request.setHeader(new MaxForwards());
      request.setHeader(new From());
    }
    return request;
  }

  static SIPResponse response(int status, String method, String branch) {
    SIPResponse response = new SIPResponse();
    try {
      response.setStatusCode(status);
    } catch (ParseException e) {
      throw new IllegalArgumentException("not a status code: " + status, e);
    }
    response.setHeader(via(branch));
    response.setHeader(cseq(method));
    if (method.equals("INVITE")) {
      response.setHeader(new To());
    }
    return response;
  }

  /** The key of a transaction in the stack's tables. */
  static String key(String branch, String method) {
    return (method.equals("CANCEL") ? branch + ":" + method : branch).toLowerCase(Locale.ROOT);
  }

  /**
   * A branch that holds all that RFC 3261 17.2.3 matches a request on. The stack keys its table by
   * branch alone, and searches it from end to end for a request in the style of RFC 2543.
   */
  static String serverBranch(SipRequest request, String method) {
    Via via = request.topVia();
    String branch =
        via.branch().startsWith(Via.MAGIC_COOKIE)
            ? via.branch()
            : String.join(
                " ",
                Via.MAGIC_COOKIE,
                via.branch(),
                request.callId(),
                request.from().tag().orElse(""),
                Long.toString(request.cseq().number()));
    return branch + " " + via.sentBy() + " " + (method.equals("ACK") ? "INVITE" : method);
  }

  private static Header via(String branch) {
    var via = new gov.nist.javax.sip.header.Via();
    try {
      via.setHost("invalid");
      via.setTransport("UDP");
      via.setBranch(branch);
    } catch (ParseException e) {
      throw new IllegalArgumentException("not a branch", e);
    }
    return via;
  }

  private static Header cseq(String method) {
    return new gov.nist.javax.sip.header.CSeq(1, method);
  }
}
