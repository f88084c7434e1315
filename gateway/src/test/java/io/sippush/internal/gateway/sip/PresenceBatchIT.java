package io.sippush.internal.gateway.sip;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.gruu.Identity;
import io.sippush.internal.gateway.bearer.SharedPresence;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.model.RecipientView;
import io.sippush.internal.gateway.store.RegistrationRow;
import io.sippush.internal.gateway.store.Registrations;
import io.sippush.internal.gateway.store.SharedTransaction;
import io.sippush.internal.gateway.store.postgres.ClusterSettings;
import io.sippush.internal.gateway.store.postgres.DatabaseUrl;
import io.sippush.internal.gateway.store.postgres.PostgresStore;
import io.sippush.internal.gateway.testing.Postgres;
import io.sippush.sender.PushSender;
import io.sippush.sender.internal.SenderInternals;
import io.sippush.sender.internal.presence.PresenceNews;
import io.sippush.sender.internal.presence.SavedPresence;
import io.sippush.sender.internal.presence.UserPresence;
import io.sippush.testcore.TestCore;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Clock;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** News that meets a store in an awkward state. */
class PresenceBatchIT {
  private static final String ALICE = "sip:alice@example.test";
  private static final String NUMBER = "tel:+15550100";

  private final Postgres server = Postgres.shared();
  private final String database = server.newDatabase();
  private final PostgresStore store =
      PostgresStore.open(
          new ClusterSettings(
              DatabaseUrl.parse(server.url(database)), "a", ClusterSettings.DEFAULT_LEASE));
  private final ClusterPresence presence = new ClusterPresence(Clock.systemUTC());
  private final long now = Instant.now().getEpochSecond();
  private TestCore core;
  private PushSender sender;

  @BeforeEach
  void startSender() throws IOException {
    core = TestCore.builder().start();
    PushSender.Builder builder =
        PushSender.builder().identity("sip:psa@example.test").core(core.uri());
    SenderInternals.get().keepPresenceIn(builder, presence::open);
    sender = builder.build();
  }

  @AfterEach
  void close() {
    sender.close();
    core.close();
    store.close();
  }

  /** A user who is registered for an hour, as the first release stored one. */
  private UserPresence registered(String identity, String... aliases) {
    ByteArrayOutputStream saved = new ByteArrayOutputStream();
    Consumer<String> text =
        each -> {
          saved.write(each.length() + 2);
          saved.writeBytes(each.getBytes(UTF_8));
        };
    saved.write(1);
    text.accept(identity);
    saved.write(1);
    for (long until = now + 3600; until > 0; until >>= 7) {
      saved.write((int) (until & 0x7F) | (until > 0x7F ? 0x80 : 0));
    }
    saved.write(aliases.length);
    Stream.of(aliases).forEach(text);
    saved.writeBytes(new byte[3]);
    return SavedPresence.readShared(
        ByteBuffer.allocate(18 + saved.size())
            .put(new byte[] {1, 0})
            .putLong(now)
            .putLong(0)
            .put(saved.toByteArray())
            .array());
  }

  private void insert(UserPresence user) {
    String identity = user.identity().toString();
    store.update(
        tx -> {
          Registrations users = ((SharedTransaction) tx).registrations();
          users.insert(
              List.of(
                  new RegistrationRow(
                      identity,
                      SavedPresence.writeShared(user),
                      Long.MAX_VALUE,
                      RegistrationRow.ORPHANED,
                      false,
                      null)));
          users.insertAliases(Map.of(identity, identity));
        });
  }

  private void apply(PresenceNews news, long at) {
    presence.keep(news, at);
    apply();
  }

  private void apply() {
    SharedPresence.Update update = presence.next(9);
    store.turn(tx -> update.apply(((SharedTransaction) tx).registrations(), store.nodeId()));
  }

  @Test
  void anIdentityThatWasSavedAsAUserAndAsAnAliasEndsAsTheAlias() {
    insert(registered(ALICE, NUMBER));
    insert(registered(NUMBER));
    apply();
    apply(new PresenceNews.TimePassed(Identity.of(NUMBER)), now);
    assertThat(server.query(database, "SELECT identity FROM registration")).containsExactly(ALICE);
    assertThat(store.registrations(List.of(NUMBER)).get(NUMBER).identity()).isEqualTo(ALICE);
  }

  private static PresenceNews register(String user, String... aliases) {
    return new PresenceNews.ThirdPartyRegister(
        Identity.of(user),
        3600,
        Stream.concat(Stream.of(user), Stream.of(aliases)).map(Identity::of).toList(),
        Optional.empty(),
        Optional.empty(),
        Optional.empty());
  }

  /** The news reaches the store in batches of one size, and must end the same with any. */
  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3, 6})
  void aliasesAreClaimedMovedSplitOffAndReleased(int batch) {
    String bob = "sip:bob@example.test";
    String line = "sip:line@example.test";
    List<PresenceNews> news =
        List.of(
            register(NUMBER),
            register(ALICE, NUMBER, line, "tel:+2"),
            register(bob, NUMBER),
            register(line),
            register(ALICE),
            register(bob, NUMBER, "tel:+3"));
    for (int i = 0; i < news.size(); i += batch) {
      news.subList(i, i + batch).forEach(each -> presence.keep(each, now));
      apply();
    }

    assertThat(server.query(database, "SELECT alias || ' ' || registration FROM identity"))
        .containsExactlyInAnyOrder(
            ALICE + " " + ALICE,
            bob + " " + bob,
            line + " " + line,
            NUMBER + " " + bob,
            "tel:+3 " + bob);
    assertThat(server.query(database, "SELECT identity FROM registration"))
        .containsExactlyInAnyOrder(ALICE, bob, line);
  }

  @ParameterizedTest
  @CsvSource({"-60,REGISTERED", "0,UNKNOWN"})
  void aDepartureThatWaitedOutAnOutageYieldsToLaterNews(long age, RecipientView.Presence expected) {
    insert(registered(ALICE));
    apply(
        new PresenceNews.ThirdPartyRegister(
            Identity.of(ALICE), 0, List.of(), Optional.empty(), Optional.empty(), Optional.empty()),
        now + age);
    assertThat(presence.describe(store, new Recipient(ALICE)).presence()).isEqualTo(expected);
  }
}
