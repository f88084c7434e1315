package io.sippush.testcore.conformance.internal;

import static io.sippush.testcore.conformance.internal.Stop.expect;

import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;

/** The rules of RFC 3261 that every message must keep. */
final class Grammar {
  private static final String TOKEN = "[\\w.!%*+`'~-]++";
  private static final String URI_FORM = "[A-Za-z][A-Za-z0-9+.-]*+:[!#-;=?-~]++";
  private static final String QUOTED = "\"(?:[^\"\\\\]++|\\\\.)*+\"";
  private static final Pattern ADDRESS =
      Pattern.compile(
          "(?:" + QUOTED + "\\s*+|(?:" + TOKEN + "\\s*+)*+)<" + URI_FORM + ">|" + URI_FORM);
  private static final Pattern PARAMETER_VALUE =
      Pattern.compile("|[\\w.!%*+`'~:\\[\\]-]++|" + QUOTED);
  private static final Pattern VIA =
      Pattern.compile(
          "(?i)SIP\\s*/\\s*2\\.0\\s*/\\s*"
              + TOKEN
              + "\\s+(\\[[0-9a-f:.]+]|[a-z0-9.-]+)(\\s*:\\s*\\d+)?");

  private Grammar() {}

  static void request(Sip request) {
    expect(
        request.startLine().matches(TOKEN + " " + URI_FORM + " (?i:SIP)/2\\.0"),
        "a request line as in RFC 3261 7.1",
        request);
    message(request);
    expect(
        request.get("CSeq").matches("\\d+\\s+" + Pattern.quote(request.method())),
        "the request's own method in CSeq (RFC 3261 8.1.1.5)",
        request);
    expect(
        Sip.number(request.get("Max-Forwards")) >= 0,
        "a Max-Forwards header (RFC 3261 8.1.1.6)",
        request);
    expect(
        !request.tag("From").isEmpty(),
        "a tag in From, outside the brackets (RFC 3261 8.1.1.3)",
        request);
    for (String via : request.fields().list("Via")) {
      expect(
          Value.read(via).raw("branch").startsWith("z9hG4bK"),
          "a Via branch that starts with z9hG4bK (RFC 3261 8.1.1.7)",
          request);
    }
  }

  /** A request outside any dialog. */
  static void initial(Sip request) {
    request(request);
    expect(
        request.tag("To").isEmpty(), "no tag in To outside a dialog (RFC 3261 8.1.1.2)", request);
  }

  /** A request of the caller's in the dialog that this 200 set up. */
  static void inDialog(Sip request, Sip ok) {
    request(request);
    expect(
        request.get("Call-ID").equals(ok.get("Call-ID"))
            && request.tag("From").equals(ok.tag("From"))
            && request.tag("To").equals(ok.tag("To")),
        "the dialog's Call-ID and both its tags (RFC 3261 12.2.1.1)",
        request);
    expect(
        Value.sameUri(request.uri(), ok.value("Contact").uri()),
        "the Request-URI " + ok.value("Contact").uri() + ", from our Contact (RFC 3261 12.2.1.1)",
        request);
  }

  static void response(Exchange exchange, int status) {
    Sip request = exchange.request();
    Sip response = exchange.response();
    status(exchange, status);
    expect(
        response.startLine().matches("SIP/2\\.0 \\d{3} .*"),
        "a status line as in RFC 3261 7.2",
        response);
    message(response);
    expect(
        branches(response).equals(branches(request)),
        "the request's Via (RFC 3261 8.2.6.2)",
        response);
    for (String party : List.of("From", "To")) {
      expect(
          Value.sameUri(response.value(party).uri(), request.value(party).uri())
              && (request.tag(party).isEmpty() || response.tag(party).equals(request.tag(party))),
          "the request's " + party + " (RFC 3261 8.2.6.2)",
          response);
    }
    expect(!response.tag("To").isEmpty(), "a tag in To (RFC 3261 8.2.6.2)", response);
  }

  static void status(Exchange exchange, int status) {
    expect(
        exchange.response().status() == status,
        status + " in answer to the " + exchange.request().method(),
        exchange.response());
  }

  static void oneContact(Sip message) {
    expect(
        message.fields().list("Contact").size() == 1,
        "exactly one Contact (RFC 3261 8.1.1.8, 12.1.1)",
        message);
  }

  private static List<String> branches(Sip message) {
    return message.fields().list("Via").stream().map(via -> Value.read(via).raw("branch")).toList();
  }

  private static void message(Sip message) {
    String head = message.text().substring(0, message.text().length() - message.body().length());
    expect(
        head.endsWith("\r\n\r\n")
            && head.replace("\r\n", "").chars().noneMatch(c -> c == '\r' || c == '\n'),
        "CRLF after each line, and an empty line after the last (RFC 3261 7)",
        message);
    for (String line : message.fields().lines()) {
      expect(line.matches("(?s)" + TOKEN + "[ \t]*+:.*"), "a header field, not: " + line, message);
    }
    for (String name : List.of("From", "To", "Call-ID", "CSeq")) {
      expect(
          message.fields().all(name).size() == 1 && !message.get(name).isEmpty(),
          "exactly one " + name + " (RFC 3261 8.1.1)",
          message);
    }
    expect(
        message.sequence() >= 0 && message.sequence() < 1L << 31,
        "a CSeq number below 2**31 (RFC 3261 8.1.1.5)",
        message);
    expect(!message.get("Via").isEmpty(), "a Via (RFC 3261 8.1.1.7)", message);
    values(message, "Via", VIA);
    values(message, "Accept-Contact", Pattern.compile("\\*"));
    for (String name :
        List.of("From", "To", "Contact", "P-Asserted-Identity", "P-Preferred-Identity")) {
      if (!(message.is("REGISTER") && name.equals("Contact") && message.get(name).equals("*"))) {
        values(message, name, ADDRESS);
      }
    }
    String length = message.get("Content-Length");
    boolean datagram = message.value("Via").head().toUpperCase(Locale.ROOT).contains("UDP");
    expect(
        length.isEmpty() ? datagram : Sip.number(length) == message.body().length(),
        "a Content-Length that counts the body's bytes (RFC 3261 20.14)",
        message);
    expect(
        message.body().isEmpty() || !message.get("Content-Type").isEmpty(),
        "a Content-Type for the body (RFC 3261 20.15)",
        message);
  }

  private static void values(Sip message, String name, Pattern head) {
    for (String text : message.fields().list(name)) {
      Value value = Value.read(text);
      expect(
          head.matcher(value.head()).matches()
              && value.parameters().entrySet().stream()
                  .allMatch(
                      parameter ->
                          parameter.getKey().matches(TOKEN)
                              && PARAMETER_VALUE.matcher(parameter.getValue()).matches()),
          "a well-formed " + name + " value, not: " + text,
          message);
    }
  }
}
