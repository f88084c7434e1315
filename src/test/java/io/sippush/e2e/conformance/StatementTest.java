package io.sippush.e2e.conformance;

import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.testcore.conformance.Conformance;
import io.sippush.testcore.conformance.Requirement;
import io.sippush.testcore.conformance.Role;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/**
 * The conformance statement in the manual names tests and cases that exist, and leaves no item out.
 */
class StatementTest {
  private static final Path ROOT = Path.of(System.getProperty("project.root"));
  private static final Pattern TEST = Pattern.compile("`(\\w+(?:Test|IT))\\.(\\w+)`");

  private static String manual() throws IOException {
    return Files.readString(ROOT.resolve("docs/conformance.md"));
  }

  private static List<String> rows() throws IOException {
    return manual().lines().filter(line -> line.matches("\\| (SIPPUSH|PPG)-.*")).toList();
  }

  @Test
  void everyItemHasOneRow() throws IOException {
    Stream<String> appendixF =
        Stream.of(Role.values())
            .flatMap(role -> Conformance.of(role).list().stream())
            .map(Requirement::item)
            .distinct();
    Stream<String> appendixB =
        Map.of("CO", 1, "GEN", 27, "ADD", 4).entrySet().stream()
            .flatMap(
                group ->
                    IntStream.rangeClosed(1, group.getValue())
                        .mapToObj(number -> "PPG-%s-S-%03d".formatted(group.getKey(), number)));
    assertThat(rows())
        .map(row -> row.split(" ")[1])
        .containsExactlyInAnyOrderElementsOf(Stream.concat(appendixF, appendixB).toList());
  }

  @Test
  void everyRowNamesATestOrSaysThatItIsNotSupported() throws IOException {
    assertThat(rows()).allMatch(row -> TEST.matcher(row).find() || row.contains("Not supported"));
  }

  @Test
  void everyNamedTestExists() throws IOException {
    List<Path> sources = new ArrayList<>();
    try (Stream<Path> modules = Files.list(ROOT)) {
      for (Path tests :
          Stream.concat(Stream.of(ROOT), modules)
              .map(module -> module.resolve("src/test/java"))
              .filter(Files::isDirectory)
              .toList()) {
        try (Stream<Path> files = Files.walk(tests)) {
          files.forEach(sources::add);
        }
      }
    }
    List<String> missing = new ArrayList<>();
    for (Matcher name = TEST.matcher(manual()); name.find(); ) {
      Pattern method =
          Pattern.compile(
              "(?s)@(Test|ParameterizedTest|TestFactory|Property)\\b(?:(?!\\bvoid\\b).)*?\\b(void|Stream<DynamicTest>) "
                  + name.group(2)
                  + "\\(");
      boolean found = false;
      for (Path source : sources) {
        found |=
            source.endsWith(name.group(1) + ".java")
                && method.matcher(Files.readString(source)).find();
      }
      if (!found) {
        missing.add(name.group());
      }
    }
    assertThat(missing).isEmpty();
  }

  @Test
  void everyNamedCaseExists() throws IOException {
    List<String> ids =
        Stream.of(Role.values())
            .flatMap(role -> Conformance.of(role).list().stream())
            .map(Requirement::id)
            .toList();
    assertThat(
            Pattern.compile("`(P[RS]A-[\\w.-]+)`")
                .matcher(manual())
                .results()
                .map(name -> name.group(1)))
        .isNotEmpty()
        .isSubsetOf(ids);
  }
}
