package io.sippush.e2e.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.e2e.server.Packaged;
import io.sippush.internal.gateway.testing.Postgres;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/**
 * Replaces the nodes of an earlier release one by one, under load. {@code .ci/upgrade} builds that
 * release and runs this.
 */
class RollingUpgrade extends LoadedCluster {
  @Test
  @Timeout(600)
  void oldAndNewNodesServeTogetherAndNothingIsRefusedLostOrRepeated() throws Exception {
    Postgres server = closing(Postgres.create());
    String name = server.newDatabase();
    database = server.url(name);
    jar = Path.of(System.getProperty("earlier.jar"));
    startUnderLoad();
    assertThat(server.query(name, "SELECT max(version) FROM flyway_schema_history"))
        .containsExactly("1");

    jar = Packaged.JAR;
    restartOneByOne();
    checkHistory(server, name);
    assertThat(server.query(name, "SELECT schema_version FROM node ORDER BY id"))
        .containsExactly("1", "1", "1", "2", "2", "2");
    Doors.soon()
        .until(
            () ->
                server.query(name, "SELECT sponsor FROM lane_count WHERE lanes <> 0 OR ready <> 0"),
            List::isEmpty);
    for (Packaged node : processes) {
      assertThat(node.err()).doesNotContain("ERROR");
    }
  }
}
