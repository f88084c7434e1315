package io.sippush.internal.server.config;

import io.sippush.featuretags.internal.HeaderText;
import io.sippush.internal.server.text.Words;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.yaml.snakeyaml.nodes.MappingNode;
import org.yaml.snakeyaml.nodes.Node;
import org.yaml.snakeyaml.nodes.NodeTuple;
import org.yaml.snakeyaml.nodes.ScalarNode;
import org.yaml.snakeyaml.nodes.SequenceNode;
import org.yaml.snakeyaml.nodes.Tag;

/**
 * One mapping of the file. A key is known by being asked for. A bad value is noted in the document
 * and reads as absent, so that one pass finds every problem.
 */
final class Section {
  private final Document document;
  private final String prefix;
  private final int line;
  private final Map<String, NodeTuple> entries = new LinkedHashMap<>();
  private final Set<String> known = new LinkedHashSet<>();

  Section(Document document, String path, @Nullable Node node) {
    this.document = document;
    prefix = path.isEmpty() ? "" : path + ".";
    line = node == null ? 0 : lineOf(node);
    if (node instanceof MappingNode mapping) {
      mapping.getValue().forEach(this::add);
    } else if (node != null && !isNull(node)) {
      document.problem(
          line,
          (path.isEmpty() ? "the file" : path) + " must hold keys, each written as \"key: value\"");
    }
  }

  private void add(NodeTuple entry) {
    String key =
        entry.getKeyNode() instanceof ScalarNode scalar
            ? scalar.getValue().strip().toLowerCase(Locale.ROOT).replace('_', '-')
            : "?";
    NodeTuple earlier = entries.putIfAbsent(key, entry);
    if (earlier != null) {
      document.problem(
          lineOf(entry.getKeyNode()),
          prefix + key + " is set on line " + lineOf(earlier.getKeyNode()) + " too; keep one");
    }
  }

  /** The value, as a parser that may throw {@link IllegalArgumentException} reads it. */
  <T> Optional<T> get(String key, Function<String, T> parser) {
    return node(key).flatMap(node -> scalar(key, node, parser));
  }

  /** Hands the value, if there is one, to a setter that may refuse it. */
  <T> void set(String key, Function<String, T> parser, Function<T, ?> setter) {
    get(key, parser.andThen(setter));
  }

  /** As {@link #get}, noting a problem if the key is left out. */
  <T> Optional<T> require(String key, Function<String, T> parser) {
    if (!has(key)) {
      refuse(key, "is missing");
    }
    return get(key, parser);
  }

  /** A list; one value counts as a list of one. */
  <T> Optional<List<T>> list(String key, Function<String, T> parser) {
    return node(key)
        .map(
            node ->
                items(node).stream().flatMap(item -> scalar(key, item, parser).stream()).toList());
  }

  /** A list that an empty one would turn into "everything", or into nothing that works. */
  <T> Optional<List<T>> nonEmptyList(String key, Function<String, T> parser) {
    if (node(key).filter(node -> items(node).isEmpty()).isPresent()) {
      refuse(key, "is empty; give it a value or leave the key out");
    }
    return list(key, parser).filter(values -> !values.isEmpty());
  }

  Section section(String key) {
    return document.section(prefix + key, node(key).orElse(null));
  }

  List<Section> sections(String key) {
    return node(key).map(Section::items).orElse(List.of()).stream()
        .map(item -> document.section(prefix + key, item))
        .toList();
  }

  boolean has(String key) {
    return node(key).isPresent();
  }

  /** Whether the key is written, even with nothing after it. */
  boolean mentions(String key) {
    return entries.containsKey(key);
  }

  /** Notes a problem at the key's line. The text follows the key's name. */
  void refuse(String key, String text) {
    NodeTuple entry = entries.get(key);
    document.problem(entry == null ? line : lineOf(entry.getKeyNode()), prefix + key + " " + text);
  }

  List<String> knownPaths() {
    return known.stream().map(key -> prefix + key).toList();
  }

  void eachUnknown(Set<String> allPaths, BiConsumer<Integer, String> report) {
    entries.forEach(
        (key, entry) -> {
          if (!known.contains(key)) {
            report.accept(
                lineOf(entry.getKeyNode()),
                "unknown key " + HeaderText.excerpt(prefix + key) + "; " + advice(key, allPaths));
          }
        });
  }

  private String advice(String key, Set<String> allPaths) {
    if (key.contains(".") && allPaths.contains(prefix + key)) {
      return "write it nested, as " + key.replaceFirst("\\.(.*)", ": {$1: ...}");
    }
    // A wrong indent puts a good key in another section.
    List<String> elsewhere =
        allPaths.stream().filter(path -> ("." + path).endsWith("." + key)).toList();
    return "the nearest known key is "
        + (elsewhere.isEmpty()
            ? prefix + Words.nearest(key, known)
            : Words.nearest(prefix + key, elsewhere));
  }

  private Optional<Node> node(String key) {
    known.add(key);
    return Optional.ofNullable(entries.get(key))
        .map(NodeTuple::getValueNode)
        .filter(node -> !isNull(node));
  }

  private <T> Optional<T> scalar(String key, Node node, Function<String, T> parser) {
    try {
      if (node instanceof ScalarNode scalar) {
        return Optional.of(parser.apply(document.expand(scalar.getValue()).strip()));
      }
      throw new IllegalArgumentException(
          "one value belongs here; put it in quotes if it has brackets or a colon");
    } catch (IllegalArgumentException e) {
      document.problem(lineOf(node), prefix + key + ": " + e.getMessage());
      return Optional.empty();
    }
  }

  private static List<Node> items(Node node) {
    return node instanceof SequenceNode sequence ? sequence.getValue() : List.of(node);
  }

  private static boolean isNull(Node node) {
    return node.getTag().equals(Tag.NULL);
  }

  private static int lineOf(Node node) {
    return node.getStartMark().getLine() + 1;
  }
}
