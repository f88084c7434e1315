package io.sippush.internal.gateway;

import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.internal.gateway.model.Content;
import io.sippush.internal.gateway.model.PushRef;
import io.sippush.internal.gateway.model.PushStatus;
import io.sippush.internal.gateway.model.Refusal.Reason;
import io.sippush.internal.gateway.model.State;
import io.sippush.internal.gateway.store.ContentFolder;
import io.sippush.internal.gateway.store.Queries;
import io.sippush.internal.gateway.store.Totals;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/**
 * Opens what the first release stored, as a crash left it: a push in each phase, whose push-id is
 * also its text, with large content, a group, an alias, a block, a notification and a registration.
 */
class UpgradeTest extends GatewayFixture {
  static final Path FIXTURES = Path.of("src/test/resources/schema-1");

  @Override
  @BeforeEach
  void open() {
    dataDir = root.resolve("data");
    try {
      load();
    } catch (IOException | SQLException e) {
      throw new IllegalStateException(e);
    }
    restart();
  }

  void load() throws IOException, SQLException {
    Path content = Files.createDirectories(ContentFolder.in(dataDir));
    try (Stream<Path> files = Files.list(FIXTURES.resolve("content"))) {
      for (Path file : files.toList()) {
        Files.copy(file, content.resolve(file.getFileName()));
      }
    }
    execute(Files.readString(FIXTURES.resolve("sqlite.sql")));
  }

  private PushStatus named(String pushId) {
    return gateway.status(ALERTS, new PushRef.PushId(pushId)).orElseThrow();
  }

  @Test
  void everythingIsThereAndEveryPendingPushArrives() throws Exception {
    assertThat(named("done").state()).isEqualTo(State.DELIVERED);
    assertThat(store.<List<String>>read(queries -> queries.endpoints("", 9)))
        .containsExactly("alerts 127.0.0.1:9");
    assertThat(bearer.restored).containsExactly(BOB);
    assertThat(offer(ALERTS, push("behind", BOB).idempotencyKey("behind")).orElseThrow().repeat())
        .isTrue();
    assertThat(refused(push("x", "sips:eve@example.test"))).isEqualTo(Reason.FORBIDDEN);
    assertThat(store.<Long>read(queries -> queries.unexpandedMembers("alerts"))).isEqualTo(2);

    clock.advance(Duration.ofHours(2));
    List<String> texts = new ArrayList<>();
    while (texts.size() < 10) {
      ScriptedBearer.Call call = bearer.take();
      if (call.parcel().content() instanceof Content.Large large) {
        try (InputStream in = large.open()) {
          assertThat(in).hasContent("x".repeat(16_385));
        }
        texts.add("large");
      } else {
        texts.add(call.text());
      }
      call.answer(ScriptedBearer.DELIVERED);
    }
    assertThat(texts)
        .containsExactlyInAnyOrder(
            "held", "large", "group", "group", "later", "retry", "parked", "sending", "behind",
            "ready")
        .containsSubsequence("sending", "behind")
        .containsSubsequence("held", "large");
    soon().until(() -> store.read(Queries::totals).equals(new Totals(Map.of(), List.of())));
    assertThat(gateway.charging().after(0))
        .hasSize(11)
        .allMatch(record -> record.state() == State.DELIVERED);
  }
}
