package io.sippush.testcore.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CommandTriggerTest {
  @TempDir Path folder;

  /** Writes its arguments, one to a line, to the file that the first names. */
  static final class Echo {
    private Echo() {}

    public static void main(String[] args) throws IOException {
      Files.write(Path.of(args[0]), List.of(args).subList(1, args.length));
    }
  }

  private Trigger echo(Path file, String... arguments) throws URISyntaxException {
    String classes =
        Path.of(Echo.class.getProtectionDomain().getCodeSource().getLocation().toURI()).toString();
    return Trigger.command(
        Stream.concat(
                Stream.of(
                    Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                    "-cp",
                    classes,
                    Echo.class.getName(),
                    file.toString()),
                Stream.of(arguments))
            .toList());
  }

  @Test
  void valuesArriveAsWholeArgumentsThatNoShellHasSeen() throws Exception {
    Path seen = folder.resolve("seen");
    echo(seen, "{action}", "{to}", "{resource}", "{mode}", "{file}")
        .perform(
            new Action.Send(
                "1",
                "a b; $(echo c) `echo d` *",
                "{id}",
                true,
                "text/plain",
                List.of(Path.of("one file"), Path.of("two"))));
    assertThat(Files.readAllLines(seen))
        .containsExactly("send", "a b; $(echo c) `echo d` *", "{id}", "session", "one file", "two");
  }

  @Test
  void placeholderInsideAnArgumentIsRefused() {
    assertThatThrownBy(() -> Trigger.command(List.of("sh", "-c", "send {to}")))
        .hasMessageContaining("an argument of its own");
  }

  @Test
  void commandThatCannotTellActionsApartIsNotRunToCancel() {
    Path seen = folder.resolve("seen");
    assertThatThrownBy(() -> echo(seen, "{id}").perform(new Action.Cancel("1")))
        .hasMessageContaining("no {action}");
    assertThat(seen).doesNotExist();
  }

  @Test
  void failureGivesTheExitCodeAndTheOutput() {
    assertThatThrownBy(
            () -> echo(folder.resolve("no/such"), "{action}").perform(new Action.Deregister()))
        .isInstanceOf(IOException.class)
        .hasMessageContaining("code 1")
        .hasMessageContaining("NoSuchFileException");
  }
}
