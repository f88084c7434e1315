package io.sippush.msrp.internal;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * One m= line, with what it inherits from the session level. The typed readers throw {@link
 * IllegalArgumentException} on a bad value; {@link Sdp#parse} has called them all for a live MSRP
 * line.
 *
 * @param attributes by lower-case name; a flag has an empty value
 */
public record Media(
    String kind,
    int port,
    String protocol,
    String formats,
    String host,
    Map<String, String> attributes) {
  public static final String TCP = "TCP/MSRP";
  public static final String TLS = "TCP/TLS/MSRP";
  static final List<String> DIRECTIONS = List.of("sendonly", "recvonly", "sendrecv", "inactive");

  private static final Pattern RANGE = Pattern.compile("(\\d{1,18})-(\\d{1,18}|\\*)");

  public boolean isLiveMsrp() {
    return port != 0
        && kind.equalsIgnoreCase("message")
        && (isSecure() || protocol.equalsIgnoreCase(TCP));
  }

  public boolean isSecure() {
    return protocol.equalsIgnoreCase(TLS);
  }

  public boolean has(String attribute) {
    return attributes.containsKey(attribute);
  }

  /** Returns an attribute's value, or an empty string. */
  public String get(String attribute) {
    return attributes.getOrDefault(attribute, "");
  }

  public String direction() {
    return DIRECTIONS.stream().filter(this::has).findFirst().orElse("sendrecv");
  }

  public boolean sends() {
    return direction().startsWith("send");
  }

  public boolean receives() {
    return direction().contains("recv");
  }

  public String setup() {
    return Text.lower(get("setup"));
  }

  public List<MsrpUri> path() {
    if (!has("path")) {
      throw new IllegalArgumentException("An MSRP m= line has no a=path");
    }
    return MsrpUri.parsePath(get("path"));
  }

  public boolean isRelayed() {
    return path().size() > 1;
  }

  public List<String> acceptTypes() {
    return types("accept-types");
  }

  public List<String> wrappedTypes() {
    return types("accept-wrapped-types");
  }

  private List<String> types(String attribute) {
    return Text.words(get(attribute)).stream().map(MediaTypes::bare).toList();
  }

  public long maxSize() {
    // Some RCS servers leave the hyphen out.
    String size = has("max-size") ? get("max-size") : get("maxsize");
    return size.isEmpty() ? Long.MAX_VALUE : Text.number(size, "max-size");
  }

  public FileSelector fileSelector() {
    return FileSelector.parse(get("file-selector"));
  }

  /** Returns the file-range; its total is unknown. */
  public ByteRange fileRange() {
    if (!has("file-range")) {
      return ByteRange.WHOLE;
    }
    Matcher range = RANGE.matcher(get("file-range"));
    if (!range.matches() || Long.parseLong(range.group(1)) < 1) {
      throw new IllegalArgumentException("Bad file-range: " + Text.safe(get("file-range")));
    }
    long stop = range.group(2).equals("*") ? ByteRange.UNKNOWN : Long.parseLong(range.group(2));
    return new ByteRange(Long.parseLong(range.group(1)), stop, ByteRange.UNKNOWN);
  }

  /** Returns the answer that turns this line down (RFC 5547 section 8.3). */
  public Media declined() {
    Map<String, String> mirrored = new LinkedHashMap<>(attributes);
    mirrored.keySet().retainAll(Set.of("file-selector", "file-transfer-id"));
    return new Media(kind, 0, protocol, formats, host, mirrored);
  }

  /** Tells whether another description of this line asks for the same session. */
  public boolean continuesAs(Media next) {
    if (!isLiveMsrp() || !next.isLiveMsrp()) {
      return isLiveMsrp() == next.isLiveMsrp();
    }
    return host.equalsIgnoreCase(next.host)
        && port == next.port
        && isSecure() == next.isSecure()
        && path().equals(next.path())
        && direction().equals(next.direction())
        && fileSelector().equals(next.fileSelector())
        && fileRange().equals(next.fileRange())
        && get("file-transfer-id").equals(next.get("file-transfer-id"))
        && get("fingerprint").equalsIgnoreCase(next.get("fingerprint"));
  }

  void check() {
    if (isLiveMsrp()) {
      path();
      maxSize();
      fileSelector();
      fileRange();
    }
  }
}
