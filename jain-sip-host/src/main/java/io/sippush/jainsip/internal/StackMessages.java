package io.sippush.jainsip.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import io.sippush.internal.sip.UnsendableException;
import io.sippush.internal.sip.message.Headers;
import io.sippush.internal.sip.message.SipMessage;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.SipResponse;
import io.sippush.internal.sip.transport.TransportAddress;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.text.ParseException;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Consumer;
import javax.sip.PeerUnavailableException;
import javax.sip.SipException;
import javax.sip.SipFactory;
import javax.sip.header.ContentTypeHeader;
import javax.sip.header.Header;
import javax.sip.header.HeaderFactory;
import javax.sip.header.ViaHeader;
import javax.sip.message.Message;
import javax.sip.message.MessageFactory;
import javax.sip.message.Request;
import javax.sip.message.Response;

/** Turns our messages into the stack's, and the stack's into bytes for our parser. */
final class StackMessages {
  private final MessageFactory messages;
  private final HeaderFactory headers;

  StackMessages() throws IOException {
    try {
      messages = SipFactory.getInstance().createMessageFactory();
      headers = SipFactory.getInstance().createHeaderFactory();
    } catch (PeerUnavailableException e) {
      throw new IOException("SipFactory has no implementation at its path name", e);
    }
  }

  /** The message with the header fields that the stack could not parse, and its body untouched. */
  static byte[] bytesOf(Message message) {
    StringBuilder head =
        new StringBuilder(
            message instanceof Response response
                ? "SIP/2.0 "
                    + response.getStatusCode()
                    + " "
                    + requireNonNullElse(response.getReasonPhrase(), "")
                : ((Request) message).getMethod()
                    + " "
                    + ((Request) message).getRequestURI()
                    + " SIP/2.0");
    Consumer<Object> append = field -> head.append("\r\n").append(field.toString().strip());
    Set<String> written = new HashSet<>(Set.of("content-length"));
    for (Iterator<?> names = message.getHeaderNames(); names.hasNext(); ) {
      String name = names.next().toString();
      if (written.add(name.toLowerCase(Locale.ROOT))) {
        Iterator<?> fields = message.getHeaders(name);
        fields.forEachRemaining(append);
      }
    }
    Iterator<?> unparsed = message.getUnrecognizedHeaders();
    unparsed.forEachRemaining(append);
    byte[] body = requireNonNullElse(message.getRawContent(), SipMessage.NO_BODY);
    byte[] start = (head + "\r\nContent-Length: " + body.length + "\r\n\r\n").getBytes(UTF_8);
    return ByteBuffer.allocate(start.length + body.length).put(start).put(body).array();
  }

  /** Fails if the stack cannot hold some part of it, since a push must not go out changed. */
  Request request(SipRequest ours) throws UnsendableException {
    String part = "Request-URI";
    try {
      Request request = messages.createRequest(ours.startLine() + "\r\n\r\n");
      for (Headers.Field field : ours.headers().fields()) {
        part = field.name();
        add(request, field);
      }
      setBody(request, ours);
      return request;
    } catch (ParseException | RuntimeException e) {
      throw new UnsendableException(406, "the JAIN-SIP stack cannot parse the " + part);
    }
  }

  /** Leaves out what the stack cannot hold, such as an Expires that it could not read either. */
  Response response(SipResponse ours) throws ParseException {
    Response response = messages.createResponse("SIP/2.0 " + ours.status() + " -\r\n\r\n");
    response.setReasonPhrase(ours.reason());
    for (Headers.Field field : ours.headers().fields()) {
      try {
        add(response, field);
      } catch (ParseException unparsable) {
        // The stack refuses to send a response that lacks a field which it needs.
      }
    }
    setBody(response, ours);
    // The stack would answer to any host that a peer names there.
    ((ViaHeader) response.getHeader(ViaHeader.NAME)).removeParameter("maddr");
    return response;
  }

  /** A Route value that makes the stack send to this address, and look nothing up. */
  Header routeTo(TransportAddress hop) throws ParseException {
    return headers.createHeader("Route", "<" + hop.toUri() + ";lr>");
  }

  /** Field by field, since the stack reads a whole message in the platform's character set. */
  private void add(Message message, Headers.Field field) throws ParseException {
    List<?> values;
    try {
      values = List.of(header(field));
    } catch (ParseException mayBeAList) {
      values = headers.createHeaders(field.name() + ": " + field.value());
    }
    for (Object value : values) {
      try {
        message.addLast((Header) value);
      } catch (SipException e) {
        throw new ParseException(field.name() + " cannot be repeated", 0);
      }
    }
  }

  /**
   * The stack writes the whole head in the charset that Content-Type gives the body. It sees none
   * when the parameters are left in the subtype.
   */
  private Header header(Headers.Field field) throws ParseException {
    String[] type = field.value().split("/", 2);
    return field.name().equalsIgnoreCase(ContentTypeHeader.NAME) && type.length == 2
        ? headers.createContentTypeHeader(type[0], type[1])
        : headers.createHeader(field.name(), field.value());
  }

  private static void setBody(Message message, SipMessage ours) throws ParseException {
    if (ours.body().length > 0) {
      message.setContent(
          ours.body(), (ContentTypeHeader) message.getHeader(ContentTypeHeader.NAME));
    }
  }
}
