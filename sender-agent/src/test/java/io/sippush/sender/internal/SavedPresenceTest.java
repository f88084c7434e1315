package io.sippush.sender.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.featuretags.PushResource;
import io.sippush.gruu.Gruu;
import io.sippush.gruu.Identity;
import io.sippush.gruu.internal.InstanceId;
import java.net.URI;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class SavedPresenceTest {
  private static final Identity BOB = Identity.of("sip:bob@example.test");

  @Property(seed = "5627")
  void anyRegistrationIsTheSameAfterBeingPackedOrSaved(@ForAll long seed) {
    Random random = new Random(seed);
    List<Negotiation> negotiations =
        Stream.generate(
                () ->
                    new Negotiation(
                        contact(random),
                        random.nextBoolean(),
                        pick(random, null, "Zoë/1"),
                        pick(random, null, URI.create("http://a.test/p")),
                        random.nextInt(99),
                        pick(random, Negotiation.Standing.values()),
                        random.nextInt(4)))
            .limit(random.nextInt(3))
            .toList();
    Registration registration =
        new Registration(
            pick(random, Registration.Standing.values()),
            random.nextBoolean() ? List.of() : List.of(Identity.of("tel:+1")),
            random.nextLong(1L << 33),
            random.nextBoolean(),
            random.nextBoolean(),
            Stream.generate(() -> contact(random)).limit(random.nextInt(3)).toList(),
            negotiations,
            pick(random, null, "sip:scscf.test"));
    User user = new User(BOB);
    user.set(registration);
    user.pack();

    assertThat(user.registration()).isEqualTo(registration).isNotSameAs(registration);
    assertThat(SavedPresence.read(new SavedPresence(BOB, registration).write()).registration())
        .isEqualTo(registration);
  }

  private static Contact contact(Random random) {
    String gruu = BOB + ";gr=urn:uuid:1";
    return new Contact(
        pick(random, "", "c1", gruu),
        pick(random, "", "sip:192.0.2.1", gruu),
        pick(random, null, new InstanceId("urn:uuid:1"), new InstanceId("urn:uuid:2")),
        pick(random, null, Gruu.of(gruu), Gruu.of("sip:t@example.test;gr")),
        random.nextBoolean()
            ? null
            : Stream.of("a", "b")
                .limit(random.nextInt(3))
                .map(PushResource::of)
                .collect(Collectors.toSet()),
        random.nextBoolean(),
        random.nextLong(1L << 33));
  }

  @SafeVarargs
  private static <T> T pick(Random random, T... values) {
    return values[random.nextInt(values.length)];
  }
}
