package io.sippush.internal.server.config;

import io.sippush.internal.server.text.Words;
import java.io.StringReader;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.Yaml;
import org.yaml.snakeyaml.error.MarkedYAMLException;
import org.yaml.snakeyaml.error.YAMLException;
import org.yaml.snakeyaml.nodes.Node;

/** A YAML file being read, and the problems found in it so far. */
final class Document {
  private static final Pattern VARIABLE = Pattern.compile("\\$(\\$?)\\{(\\w+)(?::-([^}\\n]*))?}");

  /** Stands in for a variable while YAML is parsed, so that no value can change the structure. */
  private static final char MARK = 0xE000;

  private static final Pattern MARKED = Pattern.compile(MARK + "(\\d{1,9})" + MARK);

  private final String name;
  private final Map<String, String> environment;
  private final List<MatchResult> variables = new ArrayList<>();
  private final List<Section> sections = new ArrayList<>();
  private final List<String> problems = new ArrayList<>();

  Document(String name, Map<String, String> environment) {
    this.name = name;
    this.environment = environment;
  }

  Section parse(String text) throws ConfigException {
    String marked =
        VARIABLE
            .matcher(text.replace('\u00A0', ' ').replace("\u001A", ""))
            .replaceAll(
                variable -> {
                  variables.add(
                      VARIABLE.matcher(variable.group()).results().findFirst().orElseThrow());
                  return MARK + Integer.toString(variables.size() - 1) + MARK;
                });
    try {
      return section("", new Yaml(new LoaderOptions()).compose(new StringReader(marked)));
    } catch (MarkedYAMLException e) {
      // Not its message, which quotes the line: that may hold a secret.
      String problem =
          e.getProblem().contains("(TAB)") ? "indent with spaces, not tabs" : e.getProblem();
      String context =
          e.getContextMark() == null || e.getContextMark().getLine() == e.getProblemMark().getLine()
              ? ""
              : " (" + e.getContext() + " from line " + (e.getContextMark().getLine() + 1) + ")";
      throw new ConfigException(
          List.of(at(e.getProblemMark().getLine() + 1, "this is not YAML: " + problem + context)));
    } catch (YAMLException e) {
      throw new ConfigException(List.of(at(0, "this is not YAML: " + e.getMessage())));
    }
  }

  Section section(String path, @Nullable Node node) {
    Section section = new Section(this, path, node);
    sections.add(section);
    return section;
  }

  /** Puts the environment's values in. */
  String expand(String scalar) {
    return MARKED
        .matcher(scalar)
        .replaceAll(mark -> Matcher.quoteReplacement(valueOf(Integer.parseInt(mark.group(1)))));
  }

  private String valueOf(int index) {
    if (index >= variables.size()) {
      throw new IllegalArgumentException("the character U+E000 cannot be used");
    }
    MatchResult variable = variables.get(index);
    if (!variable.group(1).isEmpty()) {
      return variable.group().substring(1);
    }
    String value = environment.getOrDefault(variable.group(2), "");
    if (value.isEmpty() && variable.group(3) == null) {
      throw new IllegalArgumentException("set the environment variable " + variable.group(2));
    }
    return value.isEmpty() ? variable.group(3) : value;
  }

  void problem(int line, String text) {
    problems.add(at(line, text));
  }

  /** Every key that has been asked for, with its path. */
  Set<String> knownKeys() {
    Set<String> keys = new LinkedHashSet<>();
    sections.forEach(section -> keys.addAll(section.knownPaths()));
    return keys;
  }

  /** Throws if anything was wrong. Unknown keys come first, since they explain missing ones. */
  void finish() throws ConfigException {
    List<String> all = new ArrayList<>();
    for (Section section : sections) {
      section.eachUnknown(knownKeys(), (line, text) -> all.add(at(line, text)));
    }
    all.addAll(problems);
    if (!all.isEmpty()) {
      throw new ConfigException(all);
    }
  }

  private String at(int line, String text) {
    return Words.printable(name + (line > 0 ? ":" + line : "") + ": " + text);
  }
}
