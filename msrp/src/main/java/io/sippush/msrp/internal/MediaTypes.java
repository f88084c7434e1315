package io.sippush.msrp.internal;

import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Media types and the patterns of accept-types (RFC 4975 section 8.6). */
public final class MediaTypes {
  public static final String CPIM = "message/cpim";
  public static final String TOKEN = "[\\w!#$%&'*+.^`{|}~-]+";

  private static final int MAX_LENGTH = 1024;
  private static final Pattern TYPE = Pattern.compile(TOKEN + "/" + TOKEN + " *(;[ -~]*)?");
  private static final Pattern PARAMETER =
      Pattern.compile("; *(" + TOKEN + ") *= *(?:\"((?:[^\"\\\\]|\\\\.)*+)\"|([^; ]+))");

  private MediaTypes() {}

  /** Returns a type that is safe to write into a header, or throws. */
  public static String checked(String type) {
    if (type.length() > MAX_LENGTH || !TYPE.matcher(type).matches()) {
      throw new IllegalArgumentException("Not a media type: " + Text.safe(type));
    }
    return type;
  }

  /** Returns accept-types entries in their plain form, or throws. */
  public static List<String> checkedPatterns(List<String> patterns) {
    if (patterns.isEmpty()) {
      throw new IllegalArgumentException("Name at least one type to accept, or *");
    }
    return patterns.stream().map(p -> bare(p.equals("*") ? p : checked(p))).toList();
  }

  /** Returns the type in lower case, without parameters. */
  public static String bare(String type) {
    int end = type.indexOf(';');
    String bare = Text.lower((end < 0 ? type : type.substring(0, end)).strip());
    return bare.equals("*/*") ? "*" : bare;
  }

  public static boolean accepts(List<String> patterns, String type) {
    String bare = bare(type);
    String family = bare.substring(0, bare.indexOf('/') + 1) + "*";
    return patterns.contains("*") || patterns.contains(bare) || patterns.contains(family);
  }

  /** Returns the patterns that describe what both lists accept. */
  public static List<String> common(List<String> some, List<String> others) {
    return Stream.concat(
            some.stream().filter(type -> accepts(others, type)),
            others.stream().filter(type -> accepts(some, type)))
        .distinct()
        .toList();
  }

  /** Writes a type for a file-selector: no spaces, every value quoted (RFC 5547 section 6). */
  static String forSelector(String type) {
    StringBuilder out = new StringBuilder(bare(type));
    for (Matcher parameter = PARAMETER.matcher(type); parameter.find(); ) {
      String quoted = parameter.group(2);
      String value = quoted == null ? parameter.group(3) : quoted.replaceAll("\\\\(.)", "$1");
      if (!value.isEmpty()) {
        out.append(';').append(parameter.group(1)).append('=').append(FileSelector.quote(value));
      }
    }
    return out.toString();
  }
}
