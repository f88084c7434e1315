package io.sippush.internal.gateway.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.sippush.featuretags.PushResource;
import io.sippush.internal.gateway.model.Attempt;
import io.sippush.internal.gateway.model.Body;
import io.sippush.internal.gateway.model.Content;
import io.sippush.internal.gateway.model.DeliveryMethod;
import io.sippush.internal.gateway.model.Evidence;
import io.sippush.internal.gateway.model.Mode;
import io.sippush.internal.gateway.model.Notify;
import io.sippush.internal.gateway.model.Options;
import io.sippush.internal.gateway.model.Priority;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.model.Reply;
import io.sippush.internal.gateway.model.Rule;
import io.sippush.internal.gateway.model.State;
import io.sippush.internal.gateway.model.Via;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What every {@link Store} must do. A store's own test extends this. */
public abstract class StoreContract {
  private static final Recipient BOB = new Recipient("sip:bob@example.test");
  private static final Recipient ALICE = new Recipient("sip:alice@example.test");

  @TempDir protected Path dataDir;
  protected Store store;

  /** Opens the store of {@link #dataDir}: empty at first, and with its data when called again. */
  protected abstract Store open();

  @BeforeEach
  void openStore() {
    store = open();
  }

  @AfterEach
  void closeStore() {
    store.close();
  }

  protected static PushRow.Whole push(long id, String initiator, Content content, Options options) {
    return new PushRow.Whole(
        new PushRow(
            id,
            -id,
            initiator,
            "p'1",
            10,
            20,
            1,
            PushResource.of("mms.ua"),
            Priority.LOW,
            DeliveryMethod.ONESHOT,
            "text/plain",
            content.size(),
            content instanceof Content.Link,
            options,
            0,
            false),
        content);
  }

  private static Delivery delivery(
      long push, Recipient to, Priority priority, Phase phase, long due) {
    return in(
        phase,
        due,
        Delivery.of(new DeliveryKey(push, 0, 0), to.uri(), to.uri(), to, priority, "k"));
  }

  private static Delivery in(Phase phase, long due, Delivery delivery) {
    Delivery.Draft draft = delivery.edit();
    draft.phase = phase;
    draft.due = due;
    return draft.done();
  }

  protected static Lane lane(
      Recipient recipient, Lane.Stage stage, int waiting, Priority priority, long due) {
    return new Lane(recipient, stage, waiting, priority, due, new Lane.Sponsor("a", 7));
  }

  protected static void add(Transaction tx, Lane... lanes) {
    tx.changeLanes(
        Stream.of(lanes).map(lane -> new Lane.Change(Lane.idle(lane.recipient()), lane)).toList());
  }

  private static List<Long> ids(List<Delivery> deliveries) {
    return deliveries.stream().map(delivery -> delivery.key().push()).toList();
  }

  private <T> T read(Function<Queries, T> query) {
    return store.read(query);
  }

  @Test
  void pushesComeBackWholeAfterReopening() {
    Options options =
        new Options(
            Mode.SESSION,
            true,
            Map.of("ETag", "\"é\""),
            "k",
            new Notify(URI.create("https://example.test/n"), "pap"),
            Map.of("v", "2.1"),
            Set.of(Via.SMS, Via.IMS_SMS),
            true);
    String file = large(new byte[20_000]).name();
    List<PushRow.Whole> pushes =
        List.of(
            push(1, "a", new Content.Inline(new byte[] {0, -1}), options),
            push(2, "b", new Content.Inline(new byte[0]), Options.NONE),
            push(3, "c", store.contents().named(file, 5L << 30, "ab"), Options.NONE),
            push(
                4,
                "d",
                new Content.Link(URI.create("https://example.test/c"), -1, null),
                Options.NONE));
    store.update(tx -> tx.insertPushes(pushes));
    store.close();
    store = open();
    List<Long> ids = List.of(1L, 2L, 3L, 4L, 5L);
    Map<Long, PushRow> found = read(queries -> new TreeMap<>(queries.pushes(ids)));
    Map<Long, Content> contents = read(queries -> queries.contents(ids));
    assertThat(
            found.values().stream()
                .map(row -> new PushRow.Whole(row, contents.get(row.id())))
                .toList())
        .usingRecursiveComparison()
        .withEqualsForType(Path::equals, Path.class)
        .ignoringFields("content.reader")
        .isEqualTo(pushes);
    store.update(
        tx -> {
          assertThat(tx.named(List.of(new PushRow.Name("b", "p'1"), new PushRow.Name("z", "p'1"))))
              .containsExactly(Map.entry(new PushRow.Name("b", "p'1"), 2L));

          assertThat(List.of(tx.usesFile(file), tx.usesFile("g"))).containsExactly(true, false);
          tx.keepPush(1, 99);
          tx.keepPush(1, 50);
          assertThat(tx.pushes(List.of(1L)).get(1L).keepUntil()).isEqualTo(99);
        });
  }

  @Test
  void aTransactionThatFailsLeavesNothingAndTheNextWorks() {
    PushRow.Whole first = push(1, "a", new Content.Inline(new byte[1]), Options.NONE);
    PushRow.Whole sameName = push(2, "a", new Content.Inline(new byte[1]), Options.NONE);
    assertThatThrownBy(() -> store.update(tx -> tx.insertPushes(List.of(first, sameName))))
        .isInstanceOf(StoreException.class);
    store.update(tx -> assertThat(tx.pushes(List.of(1L, 2L))).isEmpty());
    store.update(tx -> tx.insertPushes(List.of(sameName)));
    store.update(tx -> assertThat(tx.pushes(List.of(1L, 2L))).containsOnlyKeys(2L));
  }

  @Test
  void aReaderNeitherWaitsForATransactionNorSeesIntoIt() {
    store.update(
        tx -> {
          tx.putProperty("p", new byte[1]);
          assertThat(
                  CompletableFuture.supplyAsync(() -> read(queries -> queries.property("p")))
                      .join())
              .isEmpty();
        });
    Optional<byte[]> committed = read(queries -> queries.property("p"));
    assertThat(committed).isPresent();
  }

  @Test
  void everyFieldOfADeliveryIsKept() {
    Delivery fresh =
        in(
            Phase.QUEUED,
            0,
            Delivery.of(
                new DeliveryKey(1, 2, 3), "user:fans", "WAPPUSH=fans", BOB, Priority.HIGH, "k"));
    store.update(tx -> tx.insertDeliveries(List.of(fresh)));
    Delivery.Draft draft = in(Phase.FINISHED, 5, fresh).edit();
    draft.state = State.DELIVERED;
    draft.evidence = Evidence.FETCHED;
    draft.mayHaveArrived = true;
    draft.attempts = 3;
    draft.failures = 2;
    draft.notBefore = 4;
    draft.claim = 6;
    draft.withdrawn = true;
    draft.detail = "détail";
    draft.history =
        List.of(new Attempt(3, Instant.ofEpochMilli(5), "a", "b", "c", "d", "e", "\"f\"\n", "g"));
    draft.reply = new Reply("text/plain", new byte[] {1});
    Delivery delivery = draft.done();
    store.update(tx -> tx.updateDeliveries(List.of(delivery)));

    store.update(
        tx -> {
          assertThat(tx.members(delivery.key().parent(), 9))
              .singleElement()
              .usingRecursiveComparison()
              .isEqualTo(delivery);
          assertThat(tx.members(delivery.key(), 9)).isEmpty();
          tx.deletePushes(List.of(1L));
          assertThat(tx.delivery(delivery.key())).isEmpty();
        });
  }

  @Test
  void queuesAreInOrderOfPriorityAndSubmissionAndTimersInOrderOfTime() {
    store.update(
        tx -> {
          tx.insertDeliveries(
              List.of(
                  delivery(1, BOB, Priority.LOW, Phase.QUEUED, 30),
                      delivery(3, BOB, Priority.MEDIUM, Phase.QUEUED, 10),
                  delivery(2, BOB, Priority.MEDIUM, Phase.QUEUED, 20),
                      delivery(4, BOB, Priority.HIGH, Phase.SCHEDULED, 0),
                  delivery(5, BOB, Priority.HIGH, Phase.FINISHED, 0),
                      delivery(6, ALICE, Priority.HIGH, Phase.SENDING, 0)));
          add(tx, lane(BOB, Lane.Stage.READY, 4, Priority.MEDIUM, 0));
          List<Delivery> queue = tx.waiting(BOB, Phase.QUEUED, null, 9);
          assertThat(ids(queue)).containsExactly(2L, 3L, 1L);
          assertThat(ids(tx.waiting(BOB, Phase.QUEUED, queue.get(1), 9))).containsExactly(1L);
          assertThat(ids(List.copyOf(tx.heads(List.of(BOB, ALICE)).values()))).containsExactly(2L);
          assertThat(ids(tx.due(Phase.QUEUED, 0, 20, 9))).containsExactly(3L, 2L);
          assertThat(ids(tx.due(Phase.QUEUED, 10, 20, 9))).containsExactly(2L);

          assertThat(ids(tx.collapsible(BOB, "k"))).containsExactlyInAnyOrder(1L, 2L, 3L, 4L);
        });
  }

  @Test
  void lanesAreFoundByUserAndByTime() {
    Lane user = lane(BOB, Lane.Stage.HELD, 2, Priority.LOW, 20);
    Lane terminal = lane(new Recipient(BOB + ";gr=1"), Lane.Stage.HELD, 1, Priority.LOW, 10);
    Lane other = lane(ALICE, Lane.Stage.READY, 1, Priority.LOW, 0);
    store.update(
        tx -> {
          add(tx, user.plus(5), terminal, other);
          tx.changeLanes(List.of(new Lane.Change(user.plus(5), user)));
          assertThat(tx.otherSpellings(List.of(BOB.uri(), ALICE.uri()))).containsExactly(terminal);
          assertThat(tx.lanesOf(List.of(BOB))).containsExactlyInAnyOrder(user, terminal);
          assertThat(tx.dueLanes(Lane.Stage.HELD, Priority.LOW, 20, 9))
              .containsExactly(terminal, user);
          assertThat(tx.heldLanes("", 1)).containsExactly(user);
          assertThat(tx.heldLanes(BOB.uri(), 9)).containsExactly(terminal);
          tx.changeLanes(List.of(new Lane.Change(user, Lane.idle(BOB))));
          assertThat(tx.lanes(List.of(BOB, ALICE)).values()).containsExactly(other);
        });
  }

  @Test
  void stalledLanesAreAQueueOfTheirOwnAndWrongTotalsAreCountedAfresh() {
    Lane stalled = lane(BOB, Lane.Stage.STALLED, 2, Priority.LOW, 20);
    Lane ready = lane(ALICE, Lane.Stage.READY, 500, Priority.LOW, 10);
    LaneCount wrong = new LaneCount(new LaneCount.Key("b", Lane.Stage.READY, Priority.HIGH), 3, 4);
    store.update(
        tx -> {
          add(
              tx,
              stalled,
              ready,
              lane(new Recipient("tel:+1"), Lane.Stage.RETRY, 1, Priority.LOW, 30));
          tx.addToTotals(new Totals(Map.of(), List.of(wrong)));
        });
    store.update(Transaction::recountLanes);

    assertThat(read(Queries::totals).lanes())
        .containsExactlyInAnyOrder(LaneCount.of(stalled, 1), LaneCount.of(ready, 1));
    store.update(
        tx -> {
          assertThat(tx.firstLanes(LaneCount.of(stalled, 1).key(), 9)).containsExactly(stalled);
          assertThat(tx.firstLanes(LaneCount.of(ready, 1).key(), 9)).containsExactly(ready);
          assertThat(tx.dueLanes(Lane.Stage.RETRY, Priority.LOW, 99, 9)).hasSize(1);
        });
  }

  @Test
  void aRetiredRosterStaysWhileAPushIsExpandedFromIt() {
    store.update(
        tx -> {
          DirectoryUpdates directory = tx.directory();
          long roster = directory.newRoster();
          assertThat(directory.addMembers(roster, List.of(BOB, ALICE, BOB))).isEqualTo(2);
          Fanout fanout = new Fanout(new DeliveryKey(1, 0, 0), "a", roster, Priority.LOW, 2);
          fanout.notBefore = 5;
          tx.putFanouts(List.of(fanout));
          assertThat(tx.firstFanouts("a", Fanout.Stage.EXPANDING, 4, 9)).isEmpty();
          assertThat(tx.fanoutInitiators()).containsExactly("a");
          assertThat(tx.unexpandedMembers("a")).isEqualTo(2);
          assertThat(tx.firstFanouts("a", Fanout.Stage.EXPANDING, 5, 9).get(0))
              .usingRecursiveComparison()
              .isEqualTo(fanout);
          directory.retireUnnamedRosters();
          assertThat(directory.sweepRosters(9)).isFalse();
          assertThat(directory.roster(roster, ALICE.uri(), 9)).containsExactly(BOB);
          fanout.stage = Fanout.Stage.SETTLED;
          tx.putFanouts(List.of(fanout));
          assertThat(directory.sweepRosters(9)).isTrue();
          assertThat(directory.roster(roster, "", 9)).isEmpty();
        });
  }

  @Test
  void journalNumbersRiseEvenAfterItWasEmptied() {
    JournalEntry.Charge charge =
        new JournalEntry.Charge(
            "id", "a", "user:x", BOB.uri(), "mms.ua", 5, State.EXPIRED, null, 2, "sip", "icid");
    JournalEntry entry = new JournalEntry(0, 7, new DeliveryKey(1, 2, 3), charge);
    store.update(tx -> tx.append(List.of(entry)));
    long first = read(queries -> queries.journal(0, 9).get(0).sequence());
    store.update(tx -> tx.trimJournal(0, first));
    store.update(tx -> tx.append(List.of(entry)));
    List<JournalEntry> left = read(queries -> queries.journal(0, 9));
    assertThat(left)
        .filteredOn(kept -> charge.equals(kept.charge()))
        .singleElement()
        .matches(kept -> kept.sequence() > first);
  }

  @Test
  void notificationsAreGroupedByEndpointAndCountsAddUp() {
    Notification early = new Notification(new DeliveryKey(1, 0, 0), "b", 5, 0);
    Notification late = new Notification(new DeliveryKey(1, 1, 0), "b", 9, 1);
    store.update(
        tx -> {
          tx.insertNotifications(
              List.of(late, early, new Notification(new DeliveryKey(2, 0, 0), "a", 0, 0)));
          assertThat(tx.endpoints("", 9)).containsExactly("a", "b");
          assertThat(tx.dueNotifications("b", 8, 9)).containsExactly(early);
          tx.deleteNotifications(List.of(early.key(), late.key()));
          tx.postponeNotifications(
              List.of(
                  new Notification(late.key(), "b", 20, 2),
                  new Notification(new DeliveryKey(2, 0, 0), "a", 7, 1)));
          assertThat(tx.endpoints("", 9)).containsExactly("a");
          assertThat(tx.dueNotifications("a", 8, 9))
              .containsExactly(new Notification(new DeliveryKey(2, 0, 0), "a", 7, 1));
          tx.addToTotals(new Totals(Map.of("a", 5L), List.of()));
          tx.addToTotals(new Totals(Map.of("a", -2L), List.of()));
        });
    assertThat(read(Queries::totals).pending()).isEqualTo(Map.of("a", 3L));
  }

  @Test
  void largeContentIsStreamedBackFromAnyOffsetUntilItIsDiscarded() throws IOException {
    byte[] bytes = new byte[200_000];
    new Random(1).nextBytes(bytes);
    Content.Large kept = large(bytes);
    Content.Large named = store.contents().named(kept.name(), kept.size(), kept.sha1());
    for (int offset : new int[] {0, 65_535, 65_536, 199_999, 200_000}) {
      try (InputStream in = named.open()) {
        in.skipNBytes(offset);
        assertThat(in.readAllBytes()).isEqualTo(Arrays.copyOfRange(bytes, offset, bytes.length));
      }
    }
    store.contents().discard(kept);
    await()
        .untilAsserted(
            () -> {
              store.contents().sweep();
              assertThatThrownBy(
                      () -> {
                        try (InputStream in = named.open()) {
                          in.read();
                        }
                      })
                  .isInstanceOf(NoSuchFileException.class);
            });
  }

  private Content.Large large(byte[] bytes) {
    return (Content.Large)
        ContentIntake.keep(
            new Body.Streamed(new ByteArrayInputStream(bytes)), bytes.length, store.contents());
  }

  @Test
  void theLongestKeysFitTheirIndexesAndANulInAPeersTextFailsNothing() {
    Random random = new Random(2);
    Function<Integer, String> wide =
        length ->
            random
                .ints(length, 0x4E00, 0x9FFF)
                .collect(StringBuilder::new, StringBuilder::appendCodePoint, StringBuilder::append)
                .toString();
    Function<Integer, String> plain =
        length ->
            random
                .ints(length, 'a', 'z')
                .collect(StringBuilder::new, StringBuilder::appendCodePoint, StringBuilder::append)
                .toString();
    Recipient to = Recipient.of("sip:" + plain.apply(1000) + "@example.test");
    String collapse = plain.apply(64) + " " + plain.apply(256) + " " + wide.apply(256);
    Delivery.Draft draft =
        in(
                Phase.QUEUED,
                0,
                Delivery.of(
                    new DeliveryKey(1, 0, 0), to.uri(), to.uri(), to, Priority.LOW, collapse))
            .edit();
    draft.detail = "480 a\0b";
    Delivery delivery = draft.done();
    store.update(
        tx -> {
          tx.insertDeliveries(List.of(delivery));
          tx.directory().putRules(List.of(new Rule(to, wide.apply(256), plain.apply(256), true)));
          assertThat(tx.collapsible(to, collapse))
              .singleElement()
              .matches(found -> found.detail().matches("480 a.b"));
          assertThat(tx.named(List.of(new PushRow.Name("a", "\0")))).isEmpty();
        });
  }
}
