package io.sippush.internal.gateway.simulation;

import io.sippush.featuretags.PushResource;
import io.sippush.internal.gateway.bearer.Bearer;
import io.sippush.internal.gateway.bearer.CoreState;
import io.sippush.internal.gateway.bearer.Parcel;
import io.sippush.internal.gateway.bearer.Report;
import io.sippush.internal.gateway.model.Evidence;
import io.sippush.internal.gateway.model.Options;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.model.RecipientView;
import io.sippush.internal.gateway.model.State;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/** A core and terminals. The first word of a recipient's name says how its terminal behaves. */
final class SimulatedNetwork implements Bearer {
  /** A resource that terminals take only at times. */
  static final PushResource RARE = PushResource.of("rare.ua");

  private static final long TIMER_F = 32_000;

  /** What is wrong with the core. */
  enum Trouble {
    NONE,
    REFUSES_CONNECTIONS,
    SILENT,
    OVERLOADED
  }

  final Set<Recipient> away = new HashSet<>();
  final Set<Recipient> takingRare = new HashSet<>();

  private final VirtualTime time;
  private final SplittableRandom random;
  private final Promises promises;
  private Consumer<News> listener = news -> {};
  private Trouble trouble = Trouble.NONE;

  /** When the sender finds the trouble out, by its probes. */
  private long noticedAt;

  SimulatedNetwork(VirtualTime time, SplittableRandom random, Promises promises) {
    this.time = time;
    this.random = random;
    this.promises = promises;
  }

  void become(Trouble next, long noticedAfter) {
    trouble = next;
    noticedAt = time.now + noticedAfter;
  }

  void announce(Recipient user) {
    listener.accept(new News(user.uri(), List.of(user), !away.contains(user), null));
  }

  @Override
  public CoreState core() {
    boolean down =
        (trouble == Trouble.REFUSES_CONNECTIONS || trouble == Trouble.SILENT)
            && time.now >= noticedAt;
    return new CoreState(down ? CoreState.Health.DOWN : CoreState.Health.UP, Integer.MAX_VALUE, 0);
  }

  @Override
  public Sending send(Parcel parcel) {
    CompletableFuture<Report> report = new CompletableFuture<>();
    Promises.Try attempt = promises.handedOver(parcel, report);
    Runnable leave =
        () -> {
          if (!report.isDone()) {
            carry(parcel, attempt, report);
          }
        };
    time.after(random.nextInt(10) == 0 ? 400 : 0, leave);
    Runnable stop =
        () -> {
          if (!attempt.left) {
            report.complete(Report.notSent("cancelled before it was sent"));
          }
        };
    return new Sending(report, stop, stop);
  }

  private void carry(Parcel parcel, Promises.Try attempt, CompletableFuture<Report> report) {
    Optional<String> obstacle = obstacle(parcel.to(), parcel.resource(), parcel.options());
    if (obstacle.isPresent()) {
      report.complete(new Report(new Report.Unavailable(true), obstacle.get(), false, List.of()));
      return;
    } else if (trouble == Trouble.REFUSES_CONNECTIONS) {
      report.complete(Report.notSent("the core cannot be reached"));
      return;
    }
    attempt.left = true;
    String kind = parcel.to().uri().replaceAll("sip:([a-z]+).*", "$1");
    if (trouble == Trouble.SILENT || kind.equals("silent")) {
      attempt.arrived = random.nextBoolean();
      answer(report, TIMER_F, new Report.Retry(Duration.ZERO), true);
    } else if (trouble == Trouble.OVERLOADED && random.nextBoolean()) {
      answer(report, 5, new Report.Retry(Duration.ZERO, true), false);
    } else if (away.contains(parcel.to())) {
      answer(report, 5, new Report.Unavailable(false), false);
    } else if (kind.equals("flaky") && random.nextInt(3) > 0) {
      fail(attempt, report);
    } else {
      attempt.arrived = true;
      answer(
          report,
          kind.equals("slow") ? 1000 + random.nextInt(19_000) : 20,
          new Report.Delivered(Evidence.TERMINAL, null),
          true);
    }
  }

  private void fail(Promises.Try attempt, CompletableFuture<Report> report) {
    switch (random.nextInt(6)) {
      case 0 -> answer(report, 50, new Report.Rejected(State.UNDELIVERABLE), false);
      case 1, 2 ->
          answer(report, 50, new Report.Retry(Duration.ofSeconds(random.nextInt(20))), false);
      case 3 -> answer(report, 50, new Report.Unavailable(false), false);
      default -> {
        attempt.arrived = random.nextBoolean(); // 408
        answer(report, 1500, new Report.Unavailable(false), true);
      }
    }
  }

  private void answer(
      CompletableFuture<Report> report,
      long millis,
      Report.Verdict verdict,
      boolean mayHaveArrived) {
    Report.Leg leg =
        new Report.Leg(
            "sip",
            "",
            "pager",
            "",
            verdict instanceof Report.Delivered ? "delivered" : "failed",
            "",
            "");
    time.after(
        millis,
        () ->
            report.complete(new Report(verdict, verdict.toString(), mayHaveArrived, List.of(leg))));
  }

  @Override
  public Optional<String> obstacle(Recipient recipient, PushResource resource, Options options) {
    return resource.equals(RARE) && !takingRare.contains(recipient)
        ? Optional.of("no terminal takes it")
        : Optional.empty();
  }

  @Override
  public boolean isAway(Recipient recipient) {
    return away.contains(recipient);
  }

  @Override
  public List<Recipient> identities(Recipient recipient) {
    return List.of();
  }

  @Override
  public RecipientView describe(Recipient recipient) {
    return new RecipientView(RecipientView.Presence.UNKNOWN, List.of(), List.of(), 0);
  }

  @Override
  public void listen(Consumer<News> consumer) {
    listener = consumer;
  }

  @Override
  public CompletableFuture<Void> restore(byte[] saved) {
    throw new IllegalArgumentException("this bearer saves nothing");
  }
}
