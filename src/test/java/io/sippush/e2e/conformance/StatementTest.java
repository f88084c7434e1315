package io.sippush.e2e.conformance;

import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.testcore.conformance.Conformance;
import io.sippush.testcore.conformance.Requirement;
import io.sippush.testcore.conformance.Role;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The conformance statement in the manual names cases that exist, and leaves no item out. */
class StatementTest {
  private static final Path ROOT = Path.of(System.getProperty("project.root"));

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
    assertThat(rows())
        .allMatch(
            row -> row.matches(".*`\\w+(Test|IT)\\.\\w+`.*") || row.contains("Not supported"));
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
