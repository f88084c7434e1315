package io.sippush.e2e.cluster;

import static io.sippush.e2e.cluster.Doors.soon;
import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.internal.gateway.testing.Postgres;
import io.sippush.testcore.Fault;
import java.net.http.HttpResponse;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Nodes and the database fail in turn, under load. */
class FaultsIT extends LoadedCluster {
  @Test
  @Timeout(600)
  void nothingIsLostOrRepeatedThroughAKillAFreezeARestartAndAFailover() throws Exception {
    Postgres primary = closing(Postgres.create());
    String name = primary.newDatabase();
    Postgres standby = closing(primary.synchronousStandby());
    database =
        "jdbc:postgresql://"
            + primary.address()
            + ","
            + standby.address()
            + "/"
            + name
            + "?user=push";
    startUnderLoad();

    interruptAnAttempt(0, () -> processes[0].close());
    start(0);
    interruptAnAttempt(1, () -> signal(1, "STOP"));
    signal(1, "CONT");
    admit(1);
    soon().until(() -> serving.get(0).nodes("state").get("n1"), "up"::equals);
    awaitProgress();

    primary.crash();
    for (Doors node : serving.values()) {
      soon().until(() -> !node.isReady());
      HttpResponse<String> refused =
          node.offer("to=sip:spare@example.test", "refused", "refused", Duration.ofSeconds(60));
      assertThat(refused.statusCode()).isEqualTo(503);
      assertThat(refused.headers().firstValue("Retry-After")).isPresent();
    }
    primary.start();
    awaitProgress();
    primary.crash();
    standby.promote();
    awaitProgress();

    restartOneByOne();
    checkHistory(standby, name);
  }

  private void signal(int node, String name) throws Exception {
    assertThat(
            new ProcessBuilder("sh", "-c", "kill -" + name + " " + processes[node].process.pid())
                .start()
                .waitFor())
        .isZero();
  }

  /**
   * Fails a node while it waits for the answer to a push that has arrived, and sees another finish
   * that.
   */
  private void interruptAnAttempt(int node, AutoCloseable fault) throws Exception {
    String key = "interrupted-" + node;
    Doors victim = serving.remove(node);
    Doors survivor = serving.get(2);
    core.inject(Fault.dropResponse("MESSAGE").always());
    String id = victim.push("to=sip:spare@example.test", key);
    history.acknowledged.add(new History.Acknowledged(key, "spare", id));
    soon().until(() -> history.handled.contains(new History.Handled(key, "spare")));
    fault.close();
    core.clearFaults();
    assertThat(survivor.awaitState(id, "delivered").at("/recipients/0/attempt-count").asInt())
        .isGreaterThan(1);
    soon().until(() -> survivor.nodes("state").get("n" + node), "lost"::equals);
    awaitSubscriptions();
    awaitProgress();
  }
}
