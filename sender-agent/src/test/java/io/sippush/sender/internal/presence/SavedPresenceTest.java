package io.sippush.sender.internal.presence;

import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.featuretags.PushResource;
import io.sippush.gruu.Gruu;
import io.sippush.gruu.Identity;
import io.sippush.gruu.internal.InstanceId;
import io.sippush.sender.Presence;
import java.net.URI;
import java.time.Instant;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class SavedPresenceTest {
  private static final Identity BOB = Identity.of("sip:bob@example.test");
  private static final Identity NUMBER = Identity.of("tel:+1555");
  private static final Gruu PHONE = Gruu.of(BOB + ";gr=urn:uuid:1");

  /** What the first release saved after REGISTER, NOTIFY and OPTIONS. */
  private static final String FIRST_RELEASE =
      "01167369703a626f62406578616d706c652e746573740dc0ed988d07010b74656c3a2b3135353510"
          + "7369703a73637363662e74657374010c75726e3a757569643a31010f7369703a3139322e302e322e"
          + "31046331086d6d732e756100c0ed988d070101010102010100000950686f6e652f3100a0b5988d07"
          + "0000";

  @Property(seed = "5627")
  void anyUserIsTheSameAfterBeingPackedSavedOrShared(@ForAll long seed) {
    Random random = new Random(seed);
    UserPresence user =
        new UserPresence(
            BOB,
            new AssociatedIdentities(
                pick(random, List.of(), List.of(NUMBER)),
                pick(random, List.of(), List.of(BOB), List.of(BOB, NUMBER)),
                pick(random, AssociatedIdentities.Basis.values()),
                pick(random, time(random), AssociatedIdentities.WHILE_REGISTERED),
                time(random)),
            new RegistrationState(
                pick(random, RegistrationState.Standing.values()),
                1 + time(random),
                random.nextBoolean(),
                random.nextBoolean(),
                pick(random, null, "sip:scscf.test")),
            new TerminalTable(
                some(random, () -> contact(random)),
                some(random, () -> negotiation(random)),
                time(random),
                new RecentChanges(
                    time(random),
                    time(random),
                    random.nextInt(9),
                    time(random),
                    random.nextInt(9),
                    time(random))),
            some(
                random,
                () ->
                    new MissedTarget(
                        PHONE.toString(), pick(random, null, PushResource.of("a")), time(random))),
            new Watching(random.nextBoolean(), time(random)),
            new ReportLog(
                some(
                    random,
                    () ->
                        new SourceReport(
                            pick(random, SourceReport.Kind.values()),
                            time(random),
                            random.nextInt(700))),
                time(random),
                1 + random.nextInt(999)));

    assertThat(SavedPresence.unpack(BOB, user.scscf().orElse(null), SavedPresence.pack(user)))
        .isEqualTo(user);
    assertThat(SavedPresence.read(SavedPresence.write(user))).isEqualTo(user);
    assertThat(SavedPresence.readShared(SavedPresence.writeShared(user))).isEqualTo(user);
  }

  @Test
  void whatTheFirstReleaseSavedOpensWholeButProvesNothing() {
    UserPresence user = SavedPresence.read(HexFormat.of().parseHex(FIRST_RELEASE));
    long savedAt = Instant.parse("2030-06-03T10:00:00Z").getEpochSecond();
    TargetSelection selection = new TargetSelection(user, NUMBER, savedAt);

    assertThat(user.identities()).containsExactly(BOB, NUMBER);
    assertThat(user.state()).isEqualTo(Presence.State.REGISTERED);
    assertThat(user.registeredUntil()).isEqualTo(savedAt + 7200);
    assertThat(user.scscf()).contains("sip:scscf.test");
    assertThat(selection.terminals())
        .singleElement()
        .satisfies(
            terminal -> {
              assertThat(terminal.gruu()).isEqualTo(PHONE);
              assertThat(terminal.resources().ids()).containsExactly(PushResource.of("mms.ua"));
              assertThat(terminal.takesSessions()).isTrue();
              assertThat(terminal.negotiation().userAgent()).isEqualTo("Phone/1");
            });
    assertThat(selection.plan(PushResource.of("wml.ua"))).isInstanceOf(TargetPlan.Send.class);
  }

  @Test
  void theSupplementComesAfterAllThatTheFirstReleaseReads() {
    UserPresence user = SavedPresence.read(HexFormat.of().parseHex(FIRST_RELEASE));
    byte[] plain = SavedPresence.write(user);

    assertThat(SavedPresence.write(user.revised(99)))
        .startsWith(plain)
        .hasSizeGreaterThan(plain.length);
    assertThat(plain).hasSize(FIRST_RELEASE.length() / 2);
  }

  private static RegisteredContact contact(Random random) {
    TerminalAddress address = address(random);
    return new RegisteredContact(
        pick(random, "", "c1", address.uri()),
        pick(
            random,
            address,
            address.after(TerminalAddress.of("", null, Gruu.of("sip:t2@example.test;gr")))),
        pick(random, null, resources(random)),
        random.nextBoolean(),
        pick(random, SmsSupport.values()),
        time(random),
        pick(random, RegisterSequence.UNKNOWN, RegisterSequence.of("call", random.nextInt(999))));
  }

  private static Negotiation negotiation(Random random) {
    return new Negotiation(
        address(random),
        resources(random),
        random.nextBoolean(),
        random.nextBoolean(),
        pick(random, null, "Zoë/1"),
        pick(random, null, URI.create("http://a.test/p")),
        random.nextInt(4));
  }

  private static TerminalAddress address(Random random) {
    return TerminalAddress.of(
        pick(random, "", "sip:192.0.2.1", PHONE.toString()),
        pick(random, null, new InstanceId("urn:uuid:1"), new InstanceId("urn:uuid:2")),
        pick(random, null, PHONE, Gruu.of("sip:t@example.test;gr")));
  }

  private static StatedResources resources(Random random) {
    return new StatedResources(
        Stream.of("a", "b")
            .limit(random.nextInt(3))
            .map(PushResource::of)
            .collect(Collectors.toSet()),
        time(random));
  }

  private static long time(Random random) {
    return pick(random, 0L, random.nextLong(1L << 33));
  }

  private static <T> List<T> some(Random random, Supplier<T> each) {
    return Stream.generate(each).limit(random.nextInt(3)).toList();
  }

  @SafeVarargs
  private static <T> T pick(Random random, T... values) {
    return values[random.nextInt(values.length)];
  }
}
