package io.sippush.sender;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class PresenceLimitsTest extends SenderFixture {
  private String registered(int user) {
    return register("sip:" + user + "@example.test", 600).startLine();
  }

  @Test
  void anIdentityPastTheMostGets503AndKnownOnesAreStillServed() throws IOException {
    restart(builder -> builder.settings.maxIdentities = 2);
    assertThat(List.of(registered(1), registered(2))).containsOnly("SIP/2.0 200 OK");
    assertThat(registered(3)).contains("503");
    assertThat(registered(1)).contains("200");
  }

  @Test
  void newsPastTheMostIsDroppedWhileTheListenerIsStuck() throws IOException {
    CompletableFuture<Boolean> freed = new CompletableFuture<>();
    restart(
        builder -> {
          builder.settings.callbacks = null;
          builder.settings.maxWaitingNews = 2;
          builder.onPresence(
              presence -> {
                freed.join();
                news.add(presence);
              });
        });
    IntStream.rangeClosed(1, 4).forEach(this::registered);
    core.sync(port);
    freed.complete(true);
    await().until(() -> news.size() >= 3);
    registered(5);
    await().until(() -> news.size() >= 4);
    assertThat(news)
        .extracting(presence -> presence.user().toString().substring(4, 5))
        .containsExactly("1", "2", "3", "5");
  }
}
