package io.sippush.internal.bearers.radius;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.InetAddress;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import org.junit.jupiter.api.Test;

class LeaseLimitsTest {
  private static final Instant NOW = Instant.EPOCH;

  private final Leases leases =
      new Leases(Duration.ofHours(1), Clock.fixed(NOW, ZoneOffset.UTC), 2);

  private static Leases.Session session(int n) throws IOException {
    InetAddress address = InetAddress.getByAddress(new byte[] {127, 0, 0, (byte) n});
    return new Leases.Session("ggsn", "s" + n, address, Integer.toString(n));
  }

  @Test
  void theOldestAddressGivesWay() throws IOException {
    for (int n = 1; n <= 3; n++) {
      leases.confirm(session(n), NOW);
    }
    assertThat(leases.addressOf("1")).isEmpty();
    assertThat(leases.addressOf("2")).isPresent();
  }

  @Test
  void theLast100000EndedSessionsAreRemembered() throws IOException {
    for (int n = 1; n <= 100_001; n++) {
      leases.stop(session(n));
    }
    assertThat(leases.confirm(session(1), NOW)).isTrue();
    assertThat(leases.confirm(session(2), NOW)).isFalse();
  }
}
