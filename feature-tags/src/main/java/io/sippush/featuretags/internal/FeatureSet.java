package io.sippush.featuretags.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sippush.featuretags.PushResource;
import java.util.Collection;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * The feature parameters of a Contact, Accept-Contact or Reject-Contact value (RFC 3840 section 9).
 *
 * @param tags values by tag name: lower case, with no "+", base tags under "sip."
 */
public record FeatureSet(Map<String, List<TagValue>> tags) {
  public static final FeatureSet EMPTY = new FeatureSet(Map.of());

  private static final TagValue TRUE = new TagValue.Token("TRUE");
  private static final String PUSH = "g.oma.pusheventapp";
  private static final String ICSI = "g.3gpp.icsi-ref";
  private static final String IARI = "g.3gpp.iari-ref";
  private static final Set<String> BASE_TAGS =
      Set.of(
          "audio",
          "automata",
          "class",
          "duplex",
          "data",
          "control",
          "mobility",
          "description",
          "events",
          "priority",
          "methods",
          "schemes",
          "application",
          "video",
          "language",
          "type",
          "isfocus",
          "actor",
          "text",
          "extensions");

  public FeatureSet {
    tags = Map.copyOf(tags);
  }

  /** Picks the feature parameters out of a header's parameters. */
  public static FeatureSet of(Parameters parameters) {
    Map<String, List<TagValue>> tags = new HashMap<>();
    for (Parameters.Parameter parameter : parameters.all()) {
      String name = parameter.name().toLowerCase(Locale.ROOT);
      if (name.startsWith("+") || BASE_TAGS.contains(name)) {
        String tag = name.startsWith("+") ? name.substring(1) : "sip." + name;
        List<TagValue> values =
            parameter.raw().isEmpty()
                ? List.of(TRUE)
                : TagValue.parseList(parameter.value()).stream()
                    .map(value -> canonical(tag, value))
                    .toList();
        // A tag may stand only once, but a repeat plainly means "these too".
        tags.merge(tag, values, (a, b) -> Stream.concat(a.stream(), b.stream()).toList());
      }
    }
    return new FeatureSet(tags);
  }

  /** Gives the spellings of one resource, ICSI or IARI a single form, so that they match. */
  private static TagValue canonical(String tag, TagValue value) {
    if (!tag.equals(PUSH) && !tag.equals(ICSI) && !tag.equals(IARI)) {
      return value;
    }
    if (value instanceof TagValue.Not not) {
      return new TagValue.Not(canonical(tag, not.value()));
    }
    if (value instanceof TagValue.Text text) {
      return canonical(tag, new TagValue.Token(text.text().strip()));
    }
    if (value instanceof TagValue.Token token) {
      String decoded = HeaderText.percentDecode(token.text(), c -> c > 0x20 && c < 0x7F);
      return new TagValue.Token(
          tag.equals(PUSH) ? resource(decoded).map(Object::toString).orElse(decoded) : decoded);
    }
    return value;
  }

  private static Optional<PushResource> resource(String text) {
    try {
      return Optional.of(PushResource.of(text));
    } catch (IllegalArgumentException unusable) {
      return Optional.empty();
    }
  }

  /** Whether the contact says anything about what it can do; an instance id says nothing. */
  public boolean statesCapabilities() {
    return tags.size() > (tags.containsKey("sip.instance") ? 1 : 0);
  }

  /** Whether the push resource tag is there at all, even with no values. */
  public boolean hasPushTag() {
    return tags.containsKey(PUSH);
  }

  /** Whether the contact announces SMS over IP. */
  public boolean hasSmsTag() {
    return tags.getOrDefault("g.3gpp.smsip", List.of()).stream().anyMatch(TRUE::intersects);
  }

  /** The resources of SIP Push 7.1, in the order written. */
  public List<PushResource> pushResources() {
    return tokens(PUSH).flatMap(text -> resource(text).stream()).distinct().toList();
  }

  /** The IMS communication service identifiers, as plain URNs. */
  public List<String> icsis() {
    return tokens(ICSI).toList();
  }

  /** The IMS application reference identifiers, as plain URNs. */
  public List<String> iaris() {
    return tokens(IARI).toList();
  }

  /** The methods that the contact claims; empty if it does not say. */
  public List<String> methods() {
    return tokens("sip.methods").map(method -> method.toUpperCase(Locale.ROOT)).toList();
  }

  private Stream<String> tokens(String tag) {
    return tags.getOrDefault(tag, List.of()).stream()
        .filter(value -> value instanceof TagValue.Token && !value.equals(TRUE))
        .map(value -> ((TagValue.Token) value).text());
  }

  /** RFC 2533 matching: every tag that both sets constrain has a value in common. */
  public boolean matches(FeatureSet other) {
    return tags.entrySet().stream()
        .allMatch(
            tag -> {
              List<TagValue> theirs = other.tags.get(tag.getKey());
              return theirs == null
                  || tag.getValue().stream().anyMatch(v -> theirs.stream().anyMatch(v::intersects));
            });
  }

  /** The share of this set's tags that the other names too (RFC 3841 7.2.4). */
  double shareNamedBy(FeatureSet other) {
    long named = tags.keySet().stream().filter(other.tags::containsKey).count();
    return tags.isEmpty() ? 1 : (double) named / tags.size();
  }

  /** The parameter {@code ;+g.oma.pusheventapp="..."}; nothing for no resources (SIP Push 6.1). */
  public static String pushParameter(Collection<PushResource> resources) {
    return parameter(PUSH, resources.stream().map(r -> r.toString().replace("%", "%25")).toList());
  }

  /** The parameter {@code ;+g.3gpp.icsi-ref="..."}; nothing for no URNs. */
  public static String icsiParameter(Collection<String> urns) {
    return parameter(ICSI, urns.stream().map(FeatureSet::asToken).toList());
  }

  /** The parameter {@code ;+g.3gpp.iari-ref="..."}; nothing for no URNs. */
  public static String iariParameter(Collection<String> urns) {
    return parameter(IARI, urns.stream().map(FeatureSet::asToken).toList());
  }

  private static String parameter(String tag, List<String> values) {
    return values.isEmpty() ? "" : ";+" + tag + "=\"" + String.join(",", values) + '"';
  }

  /** A URN's colons cannot stand in a token, so 3GPP percent-encodes them. */
  private static String asToken(String urn) {
    StringBuilder token = new StringBuilder();
    for (byte b : urn.getBytes(UTF_8)) {
      if (HeaderText.isAlphanumeric(b) || "-._".indexOf(b) >= 0) {
        token.append((char) b);
      } else {
        token.append('%').append(HexFormat.of().withUpperCase().toHexDigits(b));
      }
    }
    return token.toString();
  }
}
