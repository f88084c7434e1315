package io.sippush.sender;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sippush.gruu.Identity;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Collections;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class SenderLimitsTest extends SenderFixture {
  @Test
  void aUserHasAtMost64Terminals() {
    IntStream.rangeClosed(1, 65).forEach(n -> negotiate(BOB + ";gr=urn:uuid:" + n, "mms.ua"));

    assertThat(gruus(BOB)).hasSize(64).doesNotContain(PHONE);
  }

  @Test
  void whatAUsersTerminalsSayTakesAtMost32Kibibytes() {
    String many =
        IntStream.range(0, 40).mapToObj(n -> n + "r".repeat(240)).collect(Collectors.joining(","));
    IntStream.rangeClosed(1, 10).forEach(n -> negotiate(BOB + ";gr=urn:uuid:" + n, many));

    assertThat(gruus(BOB)).hasSize(3).endsWith(BOB + ";gr=urn:uuid:10");
  }

  @Test
  void aUserHasAtMost256Aliases() {
    register(
        BOB,
        600,
        IntStream.rangeClosed(1, 257)
            .mapToObj(n -> "<tel:+" + n + ">")
            .collect(Collectors.joining(",", "P-Associated-URI: ", "")));

    assertThat(presence(BOB).aliases()).hasSize(256);
  }

  @Test
  void aTerminalHasAtMost256Resources() {
    String most = IntStream.range(0, 256).mapToObj(n -> "r" + n).collect(Collectors.joining(","));

    assertThat(negotiate(PHONE, most).startLine()).contains("200");
    assertThat(negotiate(PHONE, most + ",more").startLine()).contains("400");
  }

  @Test
  void atMost200SubscribesAreUnansweredAnd100000AbsentUsersWatched() {
    IntStream.rangeClosed(0, 100_000).forEach(n -> sender.watch(Identity.of("tel:+" + n)));
    sender.statistics().join();

    Statistics statistics = sender.statistics().join();

    assertThat(statistics.absentUsers()).isEqualTo(100_000);
    assertThat(statistics.subscriptions()).isEqualTo(200);
  }

  @Test
  void aSessionCarriesAtMost16Files() {
    assertThatThrownBy(() -> sender.sendTogether(Collections.nCopies(17, push(BOB, 1).build())))
        .hasMessageContaining("16");
  }

  @Test
  void atMost256MebibytesAreHosted() {
    ContentStore store = new MemoryContentStore(InstantSource.fixed(Instant.EPOCH));
    Push push = push(BOB, 1 << 20).build();
    IntStream.range(0, 255).forEach(n -> store.put(push, Instant.MAX));

    assertThatThrownBy(() -> store.put(push, Instant.MAX)).hasMessageContaining("256 MiB");
  }
}
