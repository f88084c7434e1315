package io.sippush.e2e.server;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.StringReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Properties;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What the systemd unit and the Dockerfile assume of the product. */
class DeploymentSamplesTest {
  private static String sample(String name) throws IOException {
    return Files.readString(Packaged.ROOT.resolve("samples/deploy/" + name));
  }

  @ParameterizedTest
  @ValueSource(strings = {"sip: {no-such-key: 1}", ""})
  void aBadOrMissingConfigurationEndsTheUnitsMainProcessWithAStatusThatStopsRestarts(
      String config, @TempDir Path folder) throws Exception {
    Properties unit = new Properties();
    unit.load(new StringReader(sample("sip-push.service")));
    if (!config.isEmpty()) {
      Files.writeString(folder.resolve("sip-push.yaml"), config);
    }
    String[] arguments =
        unit.getProperty("ExecStart").replace("/etc/sip-push/", "").split(" ", 2)[1].split(" ");

    try (Packaged server = new Packaged(folder, arguments)) {
      assertThat(server.exitCode())
          .asString()
          .isEqualTo(unit.getProperty("RestartPreventExitStatus"));
    }
    assertThat(unit).doesNotContainKey("ExecStartPre");
  }

  @Test
  void theImageStartsThroughTheLauncherAndCopiesOnlyFilesThatTheBuildHas() throws IOException {
    String image = sample("Dockerfile");

    assertThat(image).contains("ENTRYPOINT [\"/opt/sip-push/bin/sip-push\"]");
    assertThat(Pattern.compile("--from=build /source/(\\S+)").matcher(image).results())
        .hasSize(2)
        .allSatisfy(source -> assertThat(Packaged.ROOT.resolve(source.group(1))).exists());
  }
}
