package io.sippush.e2e.hardening;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The manual backs each limit with a test, and the tests that any of its pages names exist. */
class NamedTestsTest {
  private static final Path ROOT = Path.of(System.getProperty("project.root"));
  private static final Pattern NAME = Pattern.compile("`(\\w+(?:Test|IT)\\.\\w+)`");
  private static final Pattern METHOD =
      Pattern.compile(
          "(?s)@(?:Test|ParameterizedTest|TestFactory|Property)\\b.*?\\b(?:void|Stream<DynamicTest>)\\s+(\\w+)\\(");

  private static List<Path> filesUnder(Path folder) throws IOException {
    if (!Files.isDirectory(folder)) {
      return List.of();
    }
    try (Stream<Path> files = Files.walk(folder)) {
      return files.filter(Files::isRegularFile).toList();
    }
  }

  private static List<String> found(Pattern pattern, Path file) throws IOException {
    return pattern.matcher(Files.readString(file)).results().map(match -> match.group(1)).toList();
  }

  @ParameterizedTest
  @ValueSource(strings = {"limits.md", "msrp.md"})
  void everyLimitNamesATest(String page) throws IOException {
    assertThat(
            Files.readAllLines(ROOT.resolve("docs").resolve(page)).stream()
                .dropWhile(line -> !line.endsWith("| Past it | Test |"))
                .skip(2)
                .takeWhile(line -> line.startsWith("|")))
        .isNotEmpty()
        .allMatch(row -> NAME.matcher(row).find());
  }

  @Test
  void everyNamedTestExists() throws IOException {
    Set<String> named = new TreeSet<>();
    for (Path page : filesUnder(ROOT.resolve("docs"))) {
      if (page.toString().endsWith(".md")) {
        named.addAll(found(NAME, page));
      }
    }
    assertThat(named).isNotEmpty();

    try (Stream<Path> modules = Files.list(ROOT)) {
      for (Path module : Stream.concat(Stream.of(ROOT), modules).toList()) {
        for (Path source : filesUnder(module.resolve("src/test/java"))) {
          String prefix = source.getFileName().toString().replaceFirst("java$", "");
          found(METHOD, source).forEach(method -> named.remove(prefix + method));
        }
      }
    }
    assertThat(named).as("named, but not found").isEmpty();
  }
}
