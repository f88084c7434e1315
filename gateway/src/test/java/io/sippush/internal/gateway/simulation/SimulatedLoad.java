package io.sippush.internal.gateway.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.featuretags.PushResource;
import io.sippush.internal.gateway.access.Initiator;
import io.sippush.internal.gateway.access.Screening;
import io.sippush.internal.gateway.access.Secret;
import io.sippush.internal.gateway.engine.Inbox;
import io.sippush.internal.gateway.engine.Screened;
import io.sippush.internal.gateway.model.Accepted;
import io.sippush.internal.gateway.model.Address;
import io.sippush.internal.gateway.model.Answer;
import io.sippush.internal.gateway.model.Body;
import io.sippush.internal.gateway.model.Content;
import io.sippush.internal.gateway.model.DeliveryMethod;
import io.sippush.internal.gateway.model.GatewaySettings;
import io.sippush.internal.gateway.model.Notify;
import io.sippush.internal.gateway.model.Priority;
import io.sippush.internal.gateway.model.PushRef;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.model.Refusal;
import io.sippush.internal.gateway.model.Submission;
import java.net.URI;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** What four initiators and their users do. Two are heavy, and two must never notice. */
final class SimulatedLoad {
  private static final Initiator BULK = initiator("bulk").maxPriority(Priority.MEDIUM).build();
  static final Initiator LIMITED = initiator("limited").maxPending(20).build();
  private static final Initiator QUIET = initiator("quiet").build();
  private static final Initiator URGENT = initiator("urgent").build();
  private static final URI WEBHOOK = URI.create("http://initiator.example.test/");

  private static final List<Recipient> LIVE = users("live", 4);
  private static final List<Recipient> FLAKY = users("flaky", 8);
  private static final List<Recipient> SLUGGISH =
      Stream.concat(users("slow", 50).stream(), users("silent", 30).stream()).toList();
  static final Map<String, List<Recipient>> GROUPS =
      Map.of("crowd", SLUGGISH, "team", FLAKY, "pair", LIVE.subList(0, 2));

  static final List<Initiator> INITIATORS = List.of(BULK, LIMITED, QUIET, URGENT);

  final List<CompletableFuture<Void>> answers = new ArrayList<>();

  private final VirtualTime time;
  private final SplittableRandom random;
  private final Promises promises;
  private final SimulatedNetwork network;
  private final GatewaySettings settings;
  private Inbox inbox;
  private Clock clock;

  SimulatedLoad(
      VirtualTime time,
      SplittableRandom random,
      Promises promises,
      SimulatedNetwork network,
      GatewaySettings settings) {
    this.time = time;
    this.random = random;
    this.promises = promises;
    this.network = network;
    this.settings = settings;
  }

  /** Turns to a process that has just started. */
  void aimAt(Inbox fresh, Clock itsClock) {
    inbox = fresh;
    clock = itsClock;
  }

  private static Initiator.Builder initiator(String name) {
    return Initiator.builder(name, Secret.plain("x"));
  }

  private static List<Recipient> users(String kind, int count) {
    return IntStream.range(0, count)
        .mapToObj(i -> new Recipient("sip:" + kind + i + "@example.test"))
        .toList();
  }

  void act() {
    switch (random.nextInt(24)) {
      case 0 -> submit(BULK, List.of(Address.of("user:crowd")), this::varied);
      case 1, 2 -> submit(BULK, some(SLUGGISH, 25), this::varied);
      case 3, 4, 5 -> submit(BULK, some(FLAKY, 2), this::varied);
      case 6, 7 -> submit(LIMITED, List.of(Address.of("user:team")), this::varied);
      case 8 -> submit(LIMITED, some(FLAKY, 3), this::varied);
      case 9, 10 -> submit(QUIET, some(LIVE, 1), push -> {});
      case 11 -> submit(QUIET, List.of(Address.of("user:pair")), push -> {});
      case 12, 13 ->
          submit(
              URGENT,
              some(FLAKY, 1),
              push -> push.priority(Priority.HIGH).ttl(Duration.ofSeconds(5)));
      case 14, 15 ->
          pushToStop()
              .ifPresent(
                  push ->
                      inbox.cancel(push.initiator().name(), new PushRef.Id(push.id()), List.of()));
      case 16 -> toggle(network.away);
      case 17 -> toggle(network.takingRare);
      default -> {}
    }
  }

  private List<Address> some(List<Recipient> among, int most) {
    return random
        .ints(1 + random.nextInt(most), 0, among.size())
        .distinct()
        .mapToObj(i -> Address.of(among.get(i).uri()))
        .toList();
  }

  private void varied(Submission.Builder push) {
    push.priority(random.nextBoolean() ? Priority.MEDIUM : Priority.LOW);
    switch (random.nextInt(8)) {
      case 0 -> push.collapseKey("k");
      case 1 -> push.ttl(Duration.ofSeconds(1 + random.nextInt(40)));
      case 2, 3 -> push.deliverAfter(time.truth().plusSeconds(random.nextInt(30)));
      case 4, 5 -> push.method(DeliveryMethod.ONESHOT);
      case 6 -> push.notifyTo(WEBHOOK, Notify.JSON);
      default -> pushToStop().ifPresent(old -> push.replace(new PushRef.Id(old.id()), false));
    }
  }

  private Optional<Promises.Acknowledged> pushToStop() {
    int index = promises.acknowledged.size() - 1 - random.nextInt(4);
    Optional<Promises.Acknowledged> push =
        index < 0 ? Optional.empty() : Optional.of(promises.acknowledged.get(index));
    push.ifPresent(chosen -> promises.stopped.add(chosen.id()));
    return push;
  }

  private void toggle(Set<Recipient> those) {
    Recipient user = FLAKY.get(random.nextInt(FLAKY.size()));
    if (!those.remove(user)) {
      those.add(user);
    }
    network.announce(user);
  }

  private void submit(Initiator initiator, List<Address> to, Consumer<Submission.Builder> options) {
    boolean isPrompt = initiator.equals(QUIET) || initiator.equals(URGENT);
    PushResource resource =
        !isPrompt && random.nextInt(8) == 0 ? SimulatedNetwork.RARE : PushResource.of("mms.ua");
    Submission.Builder builder =
        Submission.builder(to, resource, "text/plain", new Body.Bytes(new byte[1]));
    options.accept(builder);
    Submission push = builder.build();
    Screening screening = new Screening(settings);
    Instant deadline = Instant.ofEpochMilli(screening.deadline(push, time.truth()));
    List<Recipient> recipients =
        to.stream()
            .flatMap(
                address ->
                    address instanceof Address.Named group
                        ? GROUPS.get(group.name()).stream()
                        : Stream.of(((Address.Direct) address).recipient()))
            .toList();
    answers.add(
        inbox
            .submit(
                new Screened(
                    initiator,
                    push,
                    push.options(),
                    new Content.Inline(new byte[1]),
                    screening.deadline(push, clock.instant()),
                    random.nextLong()))
            .thenAccept(
                answer -> {
                  if (answer instanceof Answer.Ok<Accepted> ok) {
                    promises.acknowledged(
                        new Promises.Acknowledged(
                            ok.value().id(), initiator, push, recipients, deadline),
                        isPrompt);
                  } else if (isPrompt
                      && promises.pending(initiator)
                          < settings.maxReady() / INITIATORS.size() / 2) {
                    // Well under its share of the backlog, even with what was stored and not
                    // acknowledged.

                    assertThat(((Answer.Refused<Accepted>) answer).refusal().reason())
                        .as("why %s is refused", initiator.name())
                        .isEqualTo(Refusal.Reason.UNAVAILABLE);
                  }
                }));
  }
}
