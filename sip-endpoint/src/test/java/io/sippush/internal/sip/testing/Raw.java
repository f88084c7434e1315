package io.sippush.internal.sip.testing;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A message as it came off a socket, read with none of the product's code. Text is one byte to a
 * character.
 */
public record Raw(String text, String transport, Consumer<String> replyPath) {

  public String startLine() {
    return text.lines().findFirst().orElse("");
  }

  public List<String> headers(String name) {
    return text.substring(0, text.indexOf("\r\n\r\n"))
        .lines()
        .filter(line -> line.startsWith(name + ": "))
        .map(line -> line.substring(name.length() + 2))
        .toList();
  }

  /** The first field of that name, or null. */
  public String header(String name) {
    return headers(name).stream().findFirst().orElse(null);
  }

  public String body() {
    return text.substring(text.indexOf("\r\n\r\n") + 4);
  }

  /** The first group of a pattern that the message must contain. */
  public String find(String pattern) {
    Matcher matcher = Pattern.compile(pattern).matcher(text);
    assertThat(matcher.find()).as("%s in %s", pattern, text).isTrue();
    return matcher.group(1);
  }

  public void respond(String status, String... headers) {
    respondWith(status, "peer", "", headers);
  }

  public void respondWith(String status, String tag, String body, String... headers) {
    List<String> lines = new ArrayList<>(List.of("SIP/2.0 " + status));
    for (String name : List.of("Via", "From", "Call-ID", "CSeq")) {
      headers(name).forEach(value -> lines.add(name + ": " + value));
    }
    lines.add("To: " + header("To") + (header("To").contains(";tag=") ? "" : ";tag=" + tag));
    lines.addAll(List.of(headers));
    replyPath.accept(RawPeer.message(lines, body));
  }

  @Override
  public String toString() {
    return text;
  }
}
