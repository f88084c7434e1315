package io.sippush.internal.bearers.radius;

import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.internal.bearers.radius.Leases.Session;
import java.net.InetAddress;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import org.junit.jupiter.api.Test;

class LeasesTest {
  private static final Instant NOW = Instant.parse("2030-01-01T00:00:00Z");
  private static final InetAddress ADDRESS = InetAddress.getLoopbackAddress();
  private static final Session BOB = new Session("ggsn", "1", ADDRESS, "15550100");
  private static final Session ALICE = new Session("ggsn", "2", ADDRESS, "15550101");

  private final Leases leases = new Leases(Duration.ofHours(1), Clock.fixed(NOW, ZoneOffset.UTC));

  @Test
  void onlyTheFirstRecordOfSessionIsNews() {
    assertThat(leases.confirm(BOB, NOW)).isTrue();
    assertThat(leases.confirm(BOB, NOW)).isFalse();
    assertThat(leases.addressOf(BOB.number())).contains(ADDRESS);
  }

  @Test
  void addressGivenToAnotherIsNotTakenBackByLateRecords() {
    leases.confirm(BOB, NOW);
    leases.confirm(ALICE, NOW);
    leases.confirm(BOB, NOW);
    assertThat(leases.addressOf(BOB.number())).isEmpty();
    leases.stop(BOB);
    assertThat(leases.addressOf(ALICE.number())).contains(ADDRESS);
  }

  @Test
  void delayedStartYieldsToTheNewerHolder() {
    leases.confirm(ALICE, NOW);
    leases.confirm(BOB, NOW.minusSeconds(20));
    assertThat(leases.addressOf(BOB.number())).isEmpty();
  }

  @Test
  void stopThatOvertookItsStartStillCounts() {
    leases.stop(BOB);
    leases.confirm(BOB, NOW);
    assertThat(leases.addressOf(BOB.number())).isEmpty();
  }

  @Test
  void stopOfSessionWhoseStartWasLostShowsThatTheAddressChangedHands() {
    leases.confirm(BOB, NOW);
    leases.stop(ALICE);
    assertThat(leases.addressOf(BOB.number())).isEmpty();
  }

  @Test
  void sessionWithoutNumberTakesTheAddressToo() {
    leases.confirm(BOB, NOW);
    leases.confirm(new Session("ggsn", "3", ADDRESS, ""), NOW);
    assertThat(leases.addressOf(BOB.number())).isEmpty();
  }

  @Test
  void leaseEndsWithItsLifetimeOrItsGateway() {
    leases.confirm(BOB, NOW.minusSeconds(3600));
    assertThat(leases.addressOf(BOB.number())).isEmpty();
    leases.confirm(ALICE, NOW);
    leases.reset("another");
    assertThat(leases.addressOf(ALICE.number())).isPresent();
    leases.reset("ggsn");
    assertThat(leases.addressOf(ALICE.number())).isEmpty();
  }
}
