package io.sippush.internal.gateway.sip;

import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.gruu.Identity;
import io.sippush.receiver.PushReceiver;
import io.sippush.sender.PushSender;
import io.sippush.sender.internal.SenderInternals;
import io.sippush.sender.internal.presence.PresenceNews;
import io.sippush.testcore.TestCore;
import java.time.Clock;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ClusterLimitsTest {
  private static final String PSA = "sip:psa@example.test";

  @Test
  void atMost50000PiecesOfNewsWaitForTheDatabase() throws Exception {
    ClusterPresence presence = new ClusterPresence(Clock.systemUTC());
    PresenceNews news = new PresenceNews.TimePassed(Identity.of("sip:alice@example.test"));
    IntStream.range(1, 50_000).forEach(each -> presence.keep(news, 0));
    assertThat(presence.isFull()).isFalse();
    presence.keep(news, 0);
    PushSender.Builder builder = PushSender.builder().identity(PSA);
    SenderInternals.get().keepPresenceIn(builder, presence::open);
    try (TestCore core = TestCore.builder().start();
        PushSender sender = builder.core(core.uri()).build()) {
      core.attach(PSA, sender.sipAddresses().get(0));
      try (PushReceiver bob =
          PushReceiver.builder()
              .identity("sip:bob@example.test")
              .core(core.uri())
              .sender(PSA)
              .on("mms.ua", push -> {})
              .build()) {
        for (String method : List.of("REGISTER", "OPTIONS")) {
          assertThat(core.await(packet -> packet.is(503, method)).header("Retry-After"))
              .contains("60");
        }
      }
    }
    presence.next(0);
    assertThat(presence.isFull()).isFalse();
  }
}
