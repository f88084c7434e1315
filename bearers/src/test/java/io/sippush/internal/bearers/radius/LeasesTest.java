package io.sippush.internal.bearers.radius;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class LeasesTest {
  private static final Instant NOW = Instant.parse("2030-01-01T00:00:00Z");
  private static final InetAddress ADDRESS = InetAddress.getLoopbackAddress();
  private static final InetAddress OTHER = new InetSocketAddress("127.0.0.2", 0).getAddress();
  private static final Nas GGSN = new Nas(ADDRESS, OTHER, "ggsn");
  private static final AccountingSession BOB = session("1", "15550100", ADDRESS);
  private static final AccountingSession ALICE = session("2", "15550101", ADDRESS);

  private final Leases leases = new Leases(Duration.ofHours(1), Clock.fixed(NOW, ZoneOffset.UTC));

  @Test
  void onlyTheFirstRecordOfSessionIsNews() {
    assertThat(leases.start(BOB, NOW)).contains(BOB.number());
    assertThat(leases.start(BOB, NOW)).isEmpty();
    assertThat(leases.addressesOf(BOB.number())).contains(ADDRESS);
  }

  @Test
  void addressGivenToAnotherIsNotTakenBackByLateRecords() {
    leases.start(BOB, NOW);
    leases.start(ALICE, NOW);
    leases.start(BOB, NOW);
    assertThat(leases.addressesOf(BOB.number())).isEmpty();
    leases.stop(BOB);
    assertThat(leases.addressesOf(ALICE.number())).contains(ADDRESS);
  }

  @Test
  void delayedStartYieldsToTheNewerHolder() {
    leases.start(ALICE, NOW);
    leases.start(BOB, NOW.minusSeconds(20));
    assertThat(leases.addressesOf(BOB.number())).isEmpty();
  }

  @Test
  void stopThatOvertookItsStartStillCounts() {
    leases.stop(BOB);
    leases.start(BOB, NOW);
    assertThat(leases.addressesOf(BOB.number())).isEmpty();
  }

  @Test
  void stopOfSessionWhoseStartWasLostShowsThatTheAddressChangedHands() {
    leases.start(BOB, NOW);
    leases.stop(ALICE);
    assertThat(leases.addressesOf(BOB.number())).isEmpty();
  }

  @Test
  void sessionWithoutNumberTakesTheAddressToo() {
    leases.start(BOB, NOW);
    leases.start(session("3", "", ADDRESS), NOW);
    assertThat(leases.addressesOf(BOB.number())).isEmpty();
  }

  @Test
  void leaseEndsWithItsLifetimeOrItsGateway() {
    leases.start(BOB, NOW.minusSeconds(3600));
    assertThat(leases.addressesOf(BOB.number())).isEmpty();
    leases.start(ALICE, NOW);
    leases.reset(new Nas(ADDRESS, null, "another"));
    assertThat(leases.addressesOf(ALICE.number())).isNotEmpty();
    leases.reset(GGSN);
    assertThat(leases.addressesOf(ALICE.number())).isEmpty();
  }

  private static AccountingSession session(String id, String number, InetAddress... addresses) {
    return new AccountingSession(GGSN, id, number, List.of(addresses));
  }

  @Test
  void aNumberKeepsAnAddressWhileAnyOfItsSessionsHasIt() {
    leases.start(BOB, NOW.minusSeconds(9));
    leases.start(session("b", BOB.number(), ADDRESS), NOW.minusSeconds(5));
    leases.start(session("c", BOB.number(), OTHER), NOW);
    assertThat(leases.addressesOf(BOB.number())).containsExactly(OTHER, ADDRESS);
    leases.stop(session("b", BOB.number(), ADDRESS));
    leases.stop(session("c", BOB.number(), OTHER));
    assertThat(leases.addressesOf(BOB.number())).containsExactly(ADDRESS);
    leases.stop(BOB);
    assertThat(leases.addressesOf(BOB.number())).isEmpty();
  }

  static Stream<Nas> namesOfTheGateway() {
    return Stream.of(
        GGSN,
        new Nas(OTHER, null, "ggsn"),
        new Nas(OTHER, OTHER, null),
        new Nas(ADDRESS, null, null));
  }

  @ParameterizedTest
  @MethodSource("namesOfTheGateway")
  void anyPartOfASessionNamesItInAStop(Nas nas) {
    for (AccountingSession stop :
        List.of(
            new AccountingSession(nas, "1", "", List.of()),
            new AccountingSession(nas, "1", "", List.of(ADDRESS)),
            new AccountingSession(nas, "1", BOB.number(), List.of(OTHER)),
            new AccountingSession(nas, "", BOB.number(), List.of()),
            new AccountingSession(nas, "", "", List.of(ADDRESS)))) {
      assertThat(leases.start(BOB, NOW)).isPresent();
      leases.stop(stop);
      assertThat(leases.start(BOB, NOW)).isEmpty();
      assertThat(leases.addressesOf(BOB.number())).as(stop.toString()).isEmpty();
      leases.reset(nas);
    }
  }

  @ParameterizedTest
  @MethodSource("namesOfTheGateway")
  void anyNameOfAGatewayEndsItsSessionsAndNoOthers(Nas nas) {
    leases.start(BOB, NOW);
    leases.start(
        new AccountingSession(new Nas(OTHER, ADDRESS, "pgw"), "1", ALICE.number(), List.of(OTHER)),
        NOW);
    leases.stop(new AccountingSession(nas, "1", "", List.of()));
    leases.start(session("9", BOB.number(), ADDRESS), NOW);
    leases.reset(nas);
    assertThat(leases.addressesOf(BOB.number())).isEmpty();
    assertThat(leases.addressesOf(ALICE.number())).containsExactly(OTHER);
  }

  @Test
  void anUpdateMayLeavePartsOutOrMoveItsSession() {
    leases.start(BOB, NOW.minusSeconds(3599));
    leases.update(session("1", ""), NOW);
    leases.update(session("1", "", ADDRESS), NOW);
    assertThat(leases.addressesOf(BOB.number())).containsExactly(ADDRESS);
    leases.start(session("1", BOB.number(), OTHER), NOW);
    assertThat(leases.addressesOf(BOB.number())).containsExactly(OTHER);
  }

  @Test
  void anUpdateWithOnlyAnIdAndAnAddressGivesItsSessionThatAddress() {
    leases.start(session("1", BOB.number()), NOW);
    assertThat(leases.update(session("1", "", ADDRESS), NOW)).contains(BOB.number());
    leases.update(session("1", "", OTHER), NOW);
    assertThat(leases.addressesOf(BOB.number())).containsExactly(OTHER);
    leases.start(session("1", "", ADDRESS), NOW);
    assertThat(leases.addressesOf(BOB.number())).containsExactly(OTHER);
  }

  @Test
  void afterAGatewaysRestartOnlyALaterStartBringsASessionBack() {
    leases.start(BOB, NOW.minusSeconds(60));
    leases.reset(GGSN);
    leases.update(BOB, NOW);
    leases.start(BOB, NOW.minusSeconds(30));
    assertThat(leases.addressesOf(BOB.number())).isEmpty();
    assertThat(leases.start(BOB, NOW)).isPresent();
  }

  @Test
  void aStopFromAStandbyGatewayEndsTheSession() {
    leases.start(BOB, NOW);
    leases.stop(
        new AccountingSession(
            new Nas(OTHER, ADDRESS, "standby"), BOB.id(), BOB.number(), BOB.addresses()));
    assertThat(leases.addressesOf(BOB.number())).isEmpty();
  }
}
