package io.sippush.testcore.conformance.internal;

import static io.sippush.testcore.conformance.internal.Stop.expect;

import java.net.InetAddress;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A session description, or one media section of it, as lines. */
record Sdp(List<String> lines) {
  static final String TYPE = "application/sdp";
  private static final String MSRP_URI = "(?i)msrps?://[^\\s/;]++(/[\\w.~+=/-]++)?;\\w++(;\\S*+)?";

  /** The media sections. Each ends with the session's own lines, which it may override. */
  static List<Sdp> media(Sip message) {
    String[] sections = message.body().split("(?<=\n)(?=m=)");
    return Stream.of(sections)
        .skip(1)
        .map(section -> new Sdp(Stream.concat(section.lines(), sections[0].lines()).toList()))
        .toList();
  }

  static Sdp first(Sip message) {
    return media(message).stream()
        .findFirst()
        .orElseThrow(() -> Stop.notRun("the SDP has no media line"));
  }

  static String session(InetAddress host) {
    String address =
        (host.getHostAddress().contains(":") ? "IN IP6 " : "IN IP4 ") + host.getHostAddress();
    return "v=0\r\no=- 1 1 " + address + "\r\ns=-\r\nc=" + address + "\r\nt=0 0\r\n";
  }

  static String section(int port, List<String> attributes) {
    return "m=message "
        + port
        + " TCP/MSRP *\r\n"
        + attributes.stream()
            .map(attribute -> "a=" + attribute + "\r\n")
            .collect(Collectors.joining());
  }

  /** RFC 4566 5 and RFC 4975 8. */
  static void wellFormed(Sip message) {
    expect(
        message.value("Content-Type").head().equalsIgnoreCase(TYPE),
        "a body of type " + TYPE,
        message);
    List<String> lines = message.body().lines().toList();
    for (String line : lines) {
      expect(line.matches("[a-z]=\\S.*|s= "), "an SDP line, not: " + line, message);
    }
    String order = lines.stream().map(line -> line.substring(0, 1)).collect(Collectors.joining());
    expect(
        order.matches("vosi?u?e*+p*+c?b*+(?:tr*+)++z?k?a*+(?:mi?c*+b*+k?a*+)++")
            && lines.get(0).equals("v=0"),
        "v=0, o=, s=, t= and m= lines, in the order of RFC 4566 5",
        message);
    expect(
        lines.get(1).matches("o=\\S+ \\d+ \\d+ IN IP[46] \\S+"),
        "an o= line as in RFC 4566 5.2",
        message);
    for (Sdp media : media(message)) {
      expect(
          media.lines.get(0).matches("m=message \\d{1,5} TCP/(TLS/)?MSRP \\*"),
          "m=message PORT TCP/MSRP * (RFC 4975 8.1)",
          message);
      if (media.port() != 0) {
        expect(
            media.after("c=").matches("IN IP[46] \\S+"),
            "a c= line for each medium (RFC 4566 5.7)",
            message);
        expect(
            media.attribute("accept-types").matches("\\S.*"),
            "a=accept-types, with no space after the colon (RFC 4975 8.6)",
            message);
        expect(
            Stream.of(media.attribute("path").split(" ", -1))
                .allMatch(uri -> uri.matches(MSRP_URI)),
            "a=path with MSRP URIs, and no space after the colon (RFC 4975 8.2)",
            message);
      }
    }
  }

  private String after(String prefix) {
    return lines.stream()
        .filter(line -> line.startsWith(prefix))
        .findFirst()
        .map(line -> line.substring(prefix.length()))
        .orElse("");
  }

  /** The value as written, or "". */
  String attribute(String name) {
    return after("a=" + name + ":");
  }

  /** The path, as it can be used even if it is badly written. */
  String path() {
    return attribute("path").strip();
  }

  String direction() {
    return lines.stream()
        .filter(line -> line.matches("a=(sendonly|recvonly|sendrecv|inactive)"))
        .findFirst()
        .orElse("a=sendrecv");
  }

  String host() {
    return after("c=").replaceFirst(".* ", "");
  }

  long port() {
    return Sip.number(lines.get(0).replaceFirst("^\\S* (\\S*).*", "$1"));
  }
}
