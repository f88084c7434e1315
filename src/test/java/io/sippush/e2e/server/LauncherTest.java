package io.sippush.e2e.server;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.FileTime;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The launcher in a checkout of its own, with scripts in place of Maven and Java. */
class LauncherTest {
  @TempDir Path folder;
  private Path root;

  @BeforeEach
  void checkOut() throws IOException {
    root = Files.createDirectories(folder.resolve("a checkout"));
    Files.copy(
        Packaged.ROOT.resolve("sip-push"),
        root.resolve("sip-push"),
        StandardCopyOption.COPY_ATTRIBUTES);
    String launcher = "sip-push-as/src/dist/bin/sip-push";
    Files.createDirectories(root.resolve(launcher).getParent());
    Files.copy(
        Packaged.ROOT.resolve(launcher),
        root.resolve(launcher),
        StandardCopyOption.COPY_ATTRIBUTES);
    Files.createSymbolicLink(folder.resolve("link"), Path.of("a checkout/sip-push"));
    Files.createDirectories(root.resolve("wap/src/main"));
    Files.createDirectories(folder.resolve("bin"));
    script(
        "mvn",
        "echo noise; echo >>builds; echo half >sip-push-as/target/sip-push.jar; [ ! -e broken ] && sleep 1 && echo whole >sip-push-as/target/sip-push.jar");
    script("java", "while [ -z ${1%%-XX:*} ]; do shift; done; echo $1; cat \"$3\"; echo \"$4|$5\"");
  }

  private void script(String name, String body) throws IOException {
    assertThat(
            Files.writeString(folder.resolve("bin").resolve(name), "#!/bin/sh\n" + body + "\n")
                .toFile()
                .setExecutable(true))
        .isTrue();
  }

  private Process launch() throws IOException {
    ProcessBuilder builder =
        new ProcessBuilder(folder.resolve("link").toString(), "serve", "two words")
            .redirectErrorStream(true);
    builder
        .environment()
        .putAll(
            Map.of(
                "PATH",
                folder.resolve("bin") + ":" + System.getenv("PATH"),
                "JAVA_HOME",
                folder.toString(),
                "JAVA_OPTS",
                "-Xmx1g"));
    return builder.start();
  }

  private static String output(Process process) throws Exception {
    return new String(process.getInputStream().readAllBytes(), UTF_8) + process.waitFor();
  }

  @Test
  void twoAtOnceBuildOnceAndOnlyAChangeBuildsAgain() throws Exception {
    for (Process process : List.of(launch(), launch())) {
      assertThat(output(process)).isEqualTo("-Xmx1g\nwhole\nserve|two words\n0");
    }
    output(launch());
    assertThat(Files.readAllLines(root.resolve("builds"))).hasSize(1);
    Files.setLastModifiedTime(
        root.resolve("sip-push-as/target/sip-push.jar"), FileTime.fromMillis(0));
    output(launch());
    assertThat(Files.readAllLines(root.resolve("builds"))).hasSize(2);
  }

  @Test
  void aFailedBuildLeavesNothingInTheWayOfTheNext() throws Exception {
    Files.createFile(root.resolve("broken"));
    assertThat(output(launch())).contains("the build failed").endsWith("1");
    Files.delete(root.resolve("broken"));
    assertThat(output(launch())).contains("whole");
  }
}
