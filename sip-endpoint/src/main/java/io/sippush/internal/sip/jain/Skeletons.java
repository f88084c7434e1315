package io.sippush.internal.sip.jain;

import gov.nist.javax.sip.address.AddressImpl;
import gov.nist.javax.sip.header.CallID;
import gov.nist.javax.sip.header.From;
import gov.nist.javax.sip.header.MaxForwards;
import gov.nist.javax.sip.header.RequestLine;
import gov.nist.javax.sip.header.To;
import gov.nist.javax.sip.message.SIPRequest;
import gov.nist.javax.sip.message.SIPResponse;
import io.sippush.internal.sip.message.Via;
import java.text.ParseException;
import java.util.Locale;

/**
 * Stand-ins that show JAIN-SIP's state machines the little they read of a message: method, branch
 * and status. The real message never passes through its parser or encoder, which drop or cut legal
 * IMS header fields.
 */
final class Skeletons {
  /** The non-INVITE state machine reads only the status of a response, and changes nothing. */
  private static final SIPResponse OK = response(200, "OPTIONS", "-");

  private Skeletons() {}

  /** As {@link #response}, for a client transaction. */
  static SIPResponse received(int status, String method, String branch) {
    return status == 200 && !method.equals("INVITE") ? OK : response(status, method, branch);
  }

  /**
   * Gives the non-INVITE client state machine what it asks for. That reads the key only as the
   * transaction is added to the stack, so all of one method and one thread can share a stand-in.
   */
  static final class NonInvite extends SIPRequest {
    private final gov.nist.javax.sip.header.Via top = via(Via.MAGIC_COOKIE);
    private String key = "";

    NonInvite(String method) {
      cSeqHeader = cseq(method);
    }

    /** Makes it stand for the next transaction. */
    SIPRequest withBranch(String branch) {
      key = key(branch, getMethod());
      return this;
    }

    @Override
    public String getMethod() {
      return cSeqHeader.getMethod();
    }

    @Override
    public gov.nist.javax.sip.header.Via getTopmostVia() {
      return top;
    }

    @Override
    public String getTransactionId() {
      return key;
    }
  }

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
      From from = new From();
      from.setAddress(nobody());
      request.setHeader(from);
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
      To to = new To();
      to.setAddress(nobody());
      response.setHeader(to);
    }
    return response;
  }

  /**
   * Stand-ins get printed where an embedder's stack has turned on the logger that all stacks share.
   */
  private static AddressImpl nobody() {
    AddressImpl address = new AddressImpl();
    address.setWildCardFlag();
    return address;
  }

  /** The key of a transaction in the stack's tables. */
  static String key(String branch, String method) {
    return (method.equals("CANCEL") ? branch + ":" + method : branch).toLowerCase(Locale.ROOT);
  }

  private static gov.nist.javax.sip.header.Via via(String branch) {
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

  private static gov.nist.javax.sip.header.CSeq cseq(String method) {
    return new gov.nist.javax.sip.header.CSeq(1, method);
  }
}
