package io.sippush.e2e.hardening;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Runs without {@link Confinement}, so a SIP input kept here names no address but $CORE. */
class FuzzTest {
  private static final Path INPUTS =
      Path.of(System.getProperty("project.root"), "src/test/resources/fuzz");

  @ParameterizedTest
  @EnumSource
  void seedsAndPastFindingsAreTakenOrRefusedAsDeclared(FuzzTarget target) throws IOException {
    try (Stream<Path> files = Files.list(INPUTS.resolve(target.folder()));
        FuzzTarget.Subject subject = target.opener.open()) {
      List<Path> inputs = files.sorted().toList();
      assertThat(inputs).isNotEmpty();
      for (Path input : inputs) {
        assertThatCode(() -> subject.feed(Files.readAllBytes(input)))
            .as(input.toString())
            .doesNotThrowAnyException();
      }
    }
  }
}
