package io.sippush.samples;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ManualTest {
  private static final Path ROOT = Path.of(System.getProperty("project.root"));

  @Test
  void everyJavaBlockOfTheEmbeddingPagesIsPartOfACompiledSample() throws IOException {
    StringBuilder samples = new StringBuilder();
    try (Stream<Path> files = Files.walk(ROOT.resolve("samples/src"))) {
      for (Path file : files.filter(Files::isRegularFile).toList()) {
        samples.append(Files.readString(file));
      }
    }
    List<String> blocks =
        Pattern.compile("(?s)```java\\R(.*?)```")
            .matcher(
                Files.readString(ROOT.resolve("docs/embedding.md"))
                    + Files.readString(ROOT.resolve("docs/hosting.md")))
            .results()
            .map(block -> block.group(1))
            .toList();

    assertThat(blocks)
        .hasSizeGreaterThanOrEqualTo(3)
        .allSatisfy(block -> assertThat(samples).containsIgnoringWhitespaces(block));
  }
}
