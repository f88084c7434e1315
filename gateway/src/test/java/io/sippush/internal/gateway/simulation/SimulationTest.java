package io.sippush.internal.gateway.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.internal.gateway.model.ChargingRecord;
import io.sippush.internal.gateway.model.State;
import io.sippush.internal.gateway.store.JournalEntry;
import io.sippush.internal.gateway.store.sqlite.SqliteStore;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.AnnotatedElementContext;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.io.TempDirFactory;

/** Runs the simulation on SQLite. {@code -Dsimulation.seeds=10000} runs more histories. */
class SimulationTest {
  private static final int FIRST = Integer.getInteger("simulation.first", 0);
  private static final int SEEDS = Integer.getInteger("simulation.seeds", 300);

  @TempDir(factory = InMemoryIfPossible.class)
  Path folder;

  /** A simulated crash loses no write, so there is nothing to gain from waiting for a disk. */
  static final class InMemoryIfPossible implements TempDirFactory {
    @Override
    public Path createTempDirectory(AnnotatedElementContext element, ExtensionContext extension)
        throws IOException {
      Path memory = Path.of("/dev/shm");
      return Files.isWritable(memory)
          ? Files.createTempDirectory(memory, "simulation")
          : Files.createTempDirectory("simulation");
    }
  }

  @BeforeEach
  void migrateOnce() {
    SqliteStore.open(folder.resolve("empty")).close();
  }

  private List<JournalEntry> run(long seed) throws IOException {
    Path data = Files.createDirectories(folder.resolve("data"));
    Files.copy(
        folder.resolve("empty").resolve(SqliteStore.FILE),
        data.resolve(SqliteStore.FILE),
        StandardCopyOption.REPLACE_EXISTING);
    return Simulation.run(seed, () -> SqliteStore.open(data));
  }

  @Test
  @Timeout(value = 2, unit = TimeUnit.HOURS)
  void everyHistoryKeepsThePromises() throws IOException {
    for (int seed = FIRST; seed < FIRST + SEEDS; seed++) {
      assertThat(run(seed)).isNotEmpty();
    }
  }

  @Test
  void aSeedAlwaysGivesTheSameHistoryAndThatHasEveryKindOfEnd() throws IOException {
    List<JournalEntry> history = run(1);

    assertThat(run(1)).isEqualTo(history);
    assertThat(
            history.stream().flatMap(entry -> entry.record().stream()).map(ChargingRecord::state))
        .contains(
            State.DELIVERED, State.UNDELIVERABLE, State.TIMEOUT, State.EXPIRED, State.CANCELLED);
  }
}
