package io.sippush.internal.wap;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The headers of a content entity, in order. Names match in any letter case. */
public record ContentHeaders(List<Header> all) {
  /**
   * What describes the content and nothing else. Not here: the type, length and application id,
   * which each bearer writes its own way; transfer encodings; and From, an identity in SIP.
   */
  private static final Map<String, String> FOR_TERMINAL =
      Stream.of(
              "Age",
              "Cache-Control",
              "Content-Disposition",
              "Content-Encoding",
              "Content-Language",
              "Content-Location",
              "Content-MD5",
              "Content-Range",
              "Date",
              "ETag",
              "Expires",
              "Last-Modified",
              "Vary",
              "X-Wap-Content-URI",
              "X-Wap-Initiator-URI")
          .collect(Collectors.toUnmodifiableMap(Text::lower, Function.identity()));

  /** Values of Content-Encoding that name no coding; senders mistake it for the MIME header. */
  private static final Set<String> NO_CODING = Set.of("identity", "binary", "8bit", "7bit");

  private static final Pattern QUOTED_STRING = Pattern.compile("\"(?:[^\"\\\\]++|\\\\.)*+\"");

  /** One unfolded header. Its value holds no control character but tab. */
  public record Header(String name, String value) {
    public Header {
      if (Text.hasControl(value)) {
        throw new IllegalArgumentException(
            "the header " + Text.quoted(name) + " holds a control character");
      }
    }
  }

  public ContentHeaders {
    all = List.copyOf(all);
  }

  /** The first value that is not empty. */
  public Optional<String> first(String name) {
    for (Header header : all) {
      if (header.name().equalsIgnoreCase(name) && !header.value().isEmpty()) {
        return Optional.of(header.value());
      }
    }
    return Optional.empty();
  }

  /**
   * The headers that may reach a terminal, under their usual spelling. They have HTTP's syntax: in
   * particular Expires is a date, and must not become the SIP header of that name.
   */
  public List<Header> forTerminal() {
    List<Header> passed = new ArrayList<>();
    for (Header header : all) {
      String name = FOR_TERMINAL.get(Text.lower(header.name()));
      boolean noCoding =
          "Content-Encoding".equals(name) && NO_CODING.contains(Text.lower(header.value()));
      if (name != null && !noCoding && !header.value().isEmpty()) {
        passed.add(new Header(name, header.value()));
      }
    }
    return List.copyOf(passed);
  }

  /** Whether Cache-Control forbids any change to the body (PPG 5.1.2.1.1). */
  public boolean noTransform() {
    return first("Cache-Control").isPresent()
        && all.stream()
            .filter(header -> header.name().equalsIgnoreCase("Cache-Control"))
            .map(header -> QUOTED_STRING.matcher(header.value()).replaceAll(""))
            .flatMap(value -> Stream.of(value.split("[,;]")))
            .anyMatch(directive -> directive.strip().equalsIgnoreCase("no-transform"));
  }
}
