package io.sippush.internal.bearers.radius;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.InetAddress;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.List;
import org.junit.jupiter.api.Test;

class LeaseLimitsTest {
  private static final Instant NOW = Instant.EPOCH;

  private final Leases leases =
      new Leases(Duration.ofHours(1), Clock.fixed(NOW, ZoneOffset.UTC), 2);

  private static AccountingSession session(int n) throws IOException {
    InetAddress address = InetAddress.getByAddress(new byte[] {127, 0, 0, (byte) n});
    return new AccountingSession(
        new Nas(InetAddress.getLoopbackAddress(), null, "ggsn"),
        "s" + n,
        Integer.toString(n),
        List.of(address));
  }

  @Test
  void theOldestAddressGivesWay() throws IOException {
    for (int n = 1; n <= 3; n++) {
      leases.start(session(n), NOW);
    }
    assertThat(leases.addressesOf("1")).isEmpty();
    assertThat(leases.addressesOf("2")).hasSize(1);
  }

  @Test
  void theLast100000EndedSessionsAreRemembered() throws IOException {
    for (int n = 1; n <= 100_001; n++) {
      leases.stop(session(n));
    }
    assertThat(leases.start(session(1), NOW)).isPresent();
    assertThat(leases.start(session(2), NOW)).isEmpty();
  }

  @Test
  void aNumberHasAtMost32Sessions() throws IOException {
    Leases roomy = new Leases(Duration.ofHours(1), Clock.fixed(NOW, ZoneOffset.UTC));
    for (int n = 1; n <= 33; n++) {
      roomy.start(
          new AccountingSession(session(n).nas(), "s" + n, "7", session(n).addresses()), NOW);
    }
    assertThat(roomy.addressesOf("7"))
        .hasSize(32)
        .doesNotContainAnyElementsOf(session(1).addresses());
  }
}
