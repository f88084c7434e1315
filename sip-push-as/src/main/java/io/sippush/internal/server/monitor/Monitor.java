package io.sippush.internal.server.monitor;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sippush.internal.gateway.Gateway;
import io.sippush.internal.gateway.model.Attempt;
import io.sippush.internal.gateway.model.GatewayListener;
import io.sippush.internal.gateway.model.Load;
import io.sippush.internal.gateway.model.Refusal;
import io.sippush.internal.gateway.model.State;
import io.sippush.internal.server.config.Config;
import io.sippush.internal.server.http.Route;
import io.sippush.sender.PushSender;
import io.sippush.sender.WireEvent;
import io.sippush.sender.internal.SenderInternals;
import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Hears what the gateway and the sender do, and shows it on the admin listener. */
public final class Monitor implements GatewayListener, AutoCloseable {
  private final Config config;
  private final Clock clock;
  private final AttemptLog log = new AttemptLog();
  private final History history = new History();
  private final Trace trace;
  private final @Nullable Metrics metrics;
  private final GatewayListener counted;
  private final Optional<HepExporter> hep;
  private final ScheduledExecutorService sampler =
      Executors.newSingleThreadScheduledExecutor(task -> new Thread(task, "monitor"));

  public Monitor(Config config, Clock clock) throws IOException {
    this.config = config;
    this.clock = clock;
    trace = new Trace(clock);
    metrics = config.watch().metrics() ? new Metrics() : null;
    counted = metrics == null ? new GatewayListener() {} : metrics;
    Optional<Config.Hep> collector = config.watch().hep();
    hep =
        collector.isPresent()
            ? Optional.of(new HepExporter(collector.get(), clock))
            : Optional.empty();
  }

  /** Who wants the sender's traffic. With none, the sender need not make events at all. */
  public List<Consumer<WireEvent>> taps() {
    List<Consumer<WireEvent>> taps = new ArrayList<>();
    if (metrics != null) {
      taps.add(trace::see);
    }
    hep.ifPresent(exporter -> taps.add(exporter::see));
    return taps;
  }

  /**
   * Begins to sample, and returns the routes of the metrics and the console.
   *
   * @param submit takes a push from whoever calls it
   * @param stale whether the last reload failed
   */
  public List<Route> start(
      Gateway gateway, PushSender sender, Route submit, BooleanSupplier stale) {
    Supplier<Snapshot> snapshots = () -> Snapshot.take(gateway, sender);
    List<Route> routes =
        new ArrayList<>(new Console(config, gateway, snapshots, history, trace).routes(submit));
    Metrics on = metrics;
    if (on != null) {
      watchTheRest(on, sender, stale);
      sampler.scheduleWithFixedDelay(() -> sample(on, gateway.load()), 0, 1, TimeUnit.SECONDS);
      Route.Endpoint scrape =
          call ->
              call.send(
                  200,
                  "text/plain; version=0.0.4; charset=utf-8",
                  on.scrape(snapshots.get()).getBytes(UTF_8));
      routes.add(
          config.admin().listen().getAddress().isLoopbackAddress()
              ? Route.open("/metrics", call -> call.offload(() -> scrape.serve(call)))
              : Route.of("GET", "/metrics", scrape));
    }
    return routes;
  }

  private void watchTheRest(Metrics on, PushSender sender, BooleanSupplier stale) {
    on.watchCount(
        "subscriptions.refused",
        "Subscriptions to reg-event that the core refused",
        SenderInternals.get().directoryOf(sender).subscriber()::refusals);
    on.watch("reload.failed", "Whether the last reload failed", () -> stale.getAsBoolean() ? 1 : 0);
    config
        .certificates()
        .forEach(
            (key, tls) ->
                on.watch(
                    "certificate.expiry.timestamp.seconds",
                    "When a certificate of ours runs out",
                    () -> tls.certificate().getNotAfter().toInstant().getEpochSecond(),
                    "listener",
                    key));
    hep.ifPresent(
        exporter -> on.watchCount("hep.dropped", "Copies not sent", exporter.dropped::sum));
  }

  private void sample(Metrics on, Load load) {
    List<String> wanted = List.of(State.DELIVERED.token(), State.CANCELLED.token());
    history.add(
        new History.Sample(
            clock.millis(),
            on.total("accepted", initiator -> true),
            on.total("finished", State.DELIVERED.token()::equals),
            on.total("finished", state -> !wanted.contains(state)),
            load.pending(),
            load.ready()));
  }

  @Override
  public void accepted(String initiator, String id) {
    history.accepted(id);
    counted.accepted(initiator, id);
  }

  @Override
  public void refused(String initiator, Refusal refusal) {
    counted.refused(initiator, refusal);
  }

  @Override
  public void attempted(String id, Attempt attempt) {
    boolean success = attempt.outcome().equals("delivered");
    log.write(id, attempt, success);
    trace.settle(attempt.callId(), success);
    counted.attempted(id, attempt);
  }

  @Override
  public void finished(String initiator, String id, State state, Duration sinceAccepted) {
    counted.finished(initiator, id, state, sinceAccepted);
  }

  @Override
  public void committed(int commands, Duration took) {
    counted.committed(commands, took);
  }

  @Override
  public void notified(String initiator, boolean success) {
    counted.notified(initiator, success);
  }

  @Override
  public void close() {
    sampler.shutdownNow();
    try {
      sampler.awaitTermination(1, TimeUnit.SECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    hep.ifPresent(HepExporter::close);
    if (metrics != null) {
      metrics.close();
    }
  }
}
