package io.sippush.internal.gateway;

import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.internal.gateway.bearer.Report;
import io.sippush.internal.gateway.model.Accepted;
import io.sippush.internal.gateway.model.Answer;
import io.sippush.internal.gateway.model.ChargingRecord;
import io.sippush.internal.gateway.model.DeliveryMethod;
import io.sippush.internal.gateway.model.Load;
import io.sippush.internal.gateway.model.Mode;
import io.sippush.internal.gateway.model.Priority;
import io.sippush.internal.gateway.model.PushRef;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.model.State;
import io.sippush.internal.gateway.model.Submission;
import io.sippush.internal.gateway.store.Queries;
import io.sippush.internal.gateway.store.Totals;
import java.io.StringReader;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Throws seeded, overlapping operations at the gateway, and checks the promise on what happened.
 */
class RandomHistoryTest extends GatewayFixture {
  private static final List<String> ADDRESSES =
      List.of(BOB, ALICE, BOB + ";gr=1", "tel:+1", "user:fans");
  private static final List<Report> REPORTS =
      List.of(
          ScriptedBearer.DELIVERED,
          ScriptedBearer.DELIVERED,
          ScriptedBearer.BUSY,
          ScriptedBearer.LOST,
          ScriptedBearer.NOT_THERE,
          new Report(new Report.Unavailable(true), "no terminal", false, List.of()));

  private final List<CompletableFuture<Answer<Accepted>>> submissions = new ArrayList<>();
  private final Set<String> mayHaveArrived = ConcurrentHashMap.newKeySet();
  private final Map<Recipient, CompletableFuture<Report>> inFlight = new ConcurrentHashMap<>();
  private final Set<String> overlapping = ConcurrentHashMap.newKeySet();

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3})
  void everyDeliveryEndsOnceAndNothingCancelledEverArrives(long seed) throws Exception {
    settings.maxInFlight(3).maxAttempts(4).defaultLifetime(Duration.ofHours(1));
    restart();
    gateway.directory().importGroup("fans", new StringReader("tel:+1\ntel:+2\ntel:+3"));
    watch();
    Random random = new Random(seed);
    for (int step = 1; step <= 1500; step++) {
      act(random);
      if (step % 500 == 0) {
        submissions.forEach(CompletableFuture::join);
        crash();
        inFlight.clear();
        watch();
      }
    }
    clock.advance(Duration.ofHours(2));
    soon().until(() -> gateway.load().equals(new Load(0, 0, 0, 0)));

    List<ChargingRecord> records = gateway.charging().after(0).toList();
    assertThat(overlapping).isEmpty();
    assertThat(records)
        .extracting(r -> r.id() + r.address() + r.recipient())
        .doesNotHaveDuplicates();
    assertThat(records)
        .extracting(ChargingRecord::state)
        .contains(State.DELIVERED, State.CANCELLED, State.EXPIRED);
    assertThat(records)
        .filteredOn(r -> r.state() == State.CANCELLED)
        .noneMatch(r -> mayHaveArrived.contains(r.id() + r.recipient()));
    assertThat(records)
        .filteredOn(r -> r.state() == State.DELIVERED)
        .allMatch(r -> mayHaveArrived.contains(r.id() + r.recipient()));
    assertThat(submissions)
        .allSatisfy(
            answer ->
                assertThat(statusOf(answer.join().orElseThrow().id()).state())
                    .isNotEqualTo(State.PENDING));
    assertThat(store.read(Queries::totals)).isEqualTo(new Totals(Map.of(), List.of()));
  }

  private void watch() {
    bearer.script =
        call -> {
          CompletableFuture<Report> earlier = inFlight.put(call.parcel().to(), call.report());
          if (earlier != null && !earlier.isDone()) {
            overlapping.add(call.parcel().id());
          }
        };
  }

  private void act(Random random) {
    String address = ADDRESSES.get(random.nextInt(ADDRESSES.size()));
    String user = address.startsWith("user:") ? "tel:+2" : address;
    switch (random.nextInt(12)) {
      case 0, 1, 2 -> submissions.add(gateway.submit(ALERTS, randomPush(random, address)));
      case 3 -> earlier(random).ifPresent(id -> gateway.cancel(ALERTS, id, List.of()));
      case 4 -> bearer.leaves(user);
      case 5, 6 -> bearer.returns(Recipient.of(user).user().uri());
      case 7 -> clock.advance(Duration.ofSeconds(random.nextInt(40)));
      default -> {
        Report report = REPORTS.get(random.nextInt(REPORTS.size()));
        ScriptedBearer.Call call = bearer.calls.poll();
        if (call != null) {
          if (report.mayHaveArrived()) {
            mayHaveArrived.add(call.parcel().id().split("\\.")[0] + call.parcel().to());
          }
          call.answer(report);
        }
      }
    }
  }

  private Submission randomPush(Random random, String address) {
    Submission.Builder push = push("x", address).priority(Priority.values()[random.nextInt(3)]);
    switch (random.nextInt(8)) {
      case 0, 1 -> push.collapseKey("k");
      case 2 -> push.ttl(Duration.ofSeconds(30));
      case 3 -> push.deliverAfter(clock.instant().plusSeconds(30));
      case 4 -> push.method(DeliveryMethod.ONESHOT);
      case 5 -> earlier(random).ifPresent(id -> push.replace(id, false));
      default -> push.mode(Mode.PAGER);
    }
    return push.build();
  }

  private Optional<PushRef> earlier(Random random) {
    int index = submissions.size() - 1 - random.nextInt(5);
    return index < 0
        ? Optional.empty()
        : Optional.of(new PushRef.Id(submissions.get(index).join().orElseThrow().id()));
  }
}
