package io.sippush.sender;

import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.internal.sip.message.Tokens;
import io.sippush.internal.sip.testing.ManualTimers;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class AnnouncedContentTest {
  private final ManualTimers clock = new ManualTimers();
  private final AnnouncedContent store =
      new AnnouncedContent(new MemoryContentStore(clock::now), clock, 2);

  private static Push push() {
    return push(Tokens.unique());
  }

  private static Push push(String id) {
    return Push.to("sip:bob@example.test")
        .id(id)
        .app("mms.ua")
        .body("text/plain", new byte[1])
        .build()
        .awaitingFetch();
  }

  private String announce(Push push) {
    return store.put(push, clock.now().plusSeconds(60));
  }

  @Test
  void oneFetchSettlesTheDeliveryButClosingWaitsForEveryTerminal() throws IOException {
    Push push = push();
    String phone = announce(push);
    announce(push);
    CompletableFuture<?> all = store.allSettled();

    store.get(phone).orElseThrow().onFetched().run();

    assertThat(push.awaitedFetch.fetched).isCompletedWithValue(true);
    assertThat(all).isNotDone();
    clock.advance(60);
    assertThat(all).isDone();
  }

  @Test
  void theFetchesOfAtMost10000PushesAreRemembered() throws IOException {
    for (int id = 0; id < 11_000; id++) {
      store.get(announce(push("p" + id))).orElseThrow().onFetched().run();
    }

    long remembered =
        IntStream.range(0, 11_000)
            .mapToObj(id -> push("p" + id))
            .filter(
                repeat -> {
                  store.remove(announce(repeat));
                  return repeat.awaitedFetch.fetched.isDone();
                })
            .count();

    assertThat(remembered).isBetween(9000L, 10_000L);
  }

  @Test
  void pastTheMostAUrlStillWorksButNothingWaitsForIt() throws IOException {
    announce(push());
    announce(push());
    Push third = push();

    String token = announce(third);
    third.awaitedFetch.removeChance();

    assertThat(store.get(token)).isPresent();
    assertThat(third.awaitedFetch.fetched).isCompletedWithValue(false);
  }
}
