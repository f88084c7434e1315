package io.sippush.internal.server.monitor;

import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MultiGauge;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.Timer;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.core.instrument.binder.system.UptimeMetrics;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import io.sippush.internal.gateway.model.Attempt;
import io.sippush.internal.gateway.model.GatewayListener;
import io.sippush.internal.gateway.model.Node;
import io.sippush.internal.gateway.model.Refusal;
import io.sippush.internal.gateway.model.State;
import io.sippush.internal.gateway.model.Tokens;
import io.sippush.sender.Statistics;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.LongSupplier;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;
import java.util.regex.Pattern;
import java.util.stream.LongStream;

/** The Prometheus metrics. An event costs one look-up and one addition. */
final class Metrics implements GatewayListener, AutoCloseable {
  private static final Pattern STATUS = Pattern.compile("[3-6]\\d\\d .*", Pattern.DOTALL);

  private final PrometheusMeterRegistry registry =
      new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
  private final Map<List<String>, Counter> counters = new ConcurrentHashMap<>();
  private final Timer delivery =
      histogram(
          "delivery",
          "From acceptance to delivery",
          5,
          10,
          25,
          50,
          100,
          250,
          500,
          1000,
          2500,
          10_000,
          60_000,
          600_000,
          3_600_000);
  private final Timer commit =
      histogram("commit", "One write of the store", 1, 2, 5, 10, 25, 50, 100, 250, 1000);
  private final MultiGauge coreUp = perCore("up", "Whether the core is taken for up");
  private final MultiGauge coreRequests = perCore("requests.in.flight", "Unanswered requests");
  private final MultiGauge coreBytes = perCore("bytes.in.flight", "Bytes of those requests");
  private final MultiGauge nodeUp = perNode("up", "Whether a node of the cluster holds its lease");
  private final MultiGauge nodeInFlight = perNode("in.flight", "A node's attempts under way");
  private final MultiGauge nodeSubscriptions =
      perNode("subscriptions", "Users whose subscription a node has");

  /** The registry holds what it counts only weakly. */
  private final List<LongSupplier> watchedCounts = new CopyOnWriteArrayList<>();

  private volatile Snapshot now = Snapshot.NONE;

  Metrics() {
    gauge("ready", "Whether pushes are taken", s -> s.isReady() ? 1 : 0);
    gauge("queue.pending", "Deliveries without a final state", s -> s.load().pending());
    gauge("queue.ready", "Deliveries that wait only for their turn", s -> s.load().ready());
    gauge(
        "queue.stalled", "Recipients whose pushes wait for the SIP core", s -> s.load().stalled());
    gauge("queue.in.flight", "Recipients with an attempt under way", s -> s.load().inFlight());
    gauge("queue.age.seconds", "The longest wait for a turn", s -> s.queueAge().toMillis() / 1e3);
    gauge("users.registered", "Users known to be registered", s -> s.sip().registeredUsers());
    gauge("users.absent", "Users known to be away", s -> s.sip().absentUsers());
    gauge("subscriptions", "Subscriptions to reg-event", s -> s.sip().subscriptions());
    gauge("sessions", "SIP sessions", s -> s.sip().sessions());
    new JvmMemoryMetrics().bindTo(registry);
    new UptimeMetrics().bindTo(registry);
  }

  private Timer histogram(String name, String help, long... millis) {
    return Timer.builder("sippush." + name)
        .description(help)
        .serviceLevelObjectives(
            LongStream.of(millis).mapToObj(Duration::ofMillis).toArray(Duration[]::new))
        .register(registry);
  }

  private MultiGauge perCore(String name, String help) {
    return MultiGauge.builder("sippush.core." + name).description(help).register(registry);
  }

  private MultiGauge perNode(String name, String help) {
    return MultiGauge.builder("sippush.node." + name).description(help).register(registry);
  }

  private void gauge(String name, String help, ToDoubleFunction<Snapshot> value) {
    watch(name, help, () -> value.applyAsDouble(now));
  }

  void watch(String name, String help, Supplier<Number> value, String... tags) {
    Gauge.builder("sippush." + name, value).description(help).tags(tags).register(registry);
  }

  void watchCount(String name, String help, LongSupplier count) {
    watchedCounts.add(count);
    FunctionCounter.builder("sippush." + name, count, LongSupplier::getAsLong)
        .description(help)
        .register(registry);
  }

  private void count(String help, String... nameAndTags) {
    List<String> key = List.of(nameAndTags);
    Counter counter = counters.get(key);
    if (counter == null) {
      counter =
          Counter.builder("sippush." + key.get(0))
              .description(help)
              .tags(key.subList(1, key.size()).toArray(String[]::new))
              .register(registry);
      counters.put(key, counter);
    }
    counter.increment();
  }

  @Override
  public void accepted(String initiator, String id) {
    count("Pushes that are on disk", "accepted", "initiator", initiator);
  }

  @Override
  public void refused(String initiator, Refusal refusal) {
    count(
        "Submissions turned down",
        "refused",
        "initiator",
        initiator,
        "reason",
        Tokens.of(refusal.reason()));
  }

  @Override
  public void attempted(String id, Attempt attempt) {
    // Only the code: the rest is a peer's text, and would make series without end.
    String detail = attempt.detail();
    String status =
        !detail.isEmpty() && STATUS.matcher(detail).matches() ? detail.substring(0, 3) : "none";
    count(
        "Delivery attempts",
        "attempts",
        "bearer",
        attempt.bearer(),
        "mode",
        attempt.mode(),
        "outcome",
        attempt.outcome(),
        "status",
        status);
  }

  @Override
  public void finished(String initiator, String id, State state, Duration sinceAccepted) {
    count("Final states", "finished", "initiator", initiator, "state", state.token());
    if (state == State.DELIVERED) {
      delivery.record(sinceAccepted);
    }
  }

  @Override
  public void committed(int commands, Duration took) {
    commit.record(took);
  }

  @Override
  public void notified(String initiator, boolean success) {
    count(
        "Result notifications posted",
        "notifications",
        "initiator",
        initiator,
        "result",
        success ? "success" : "failure");
  }

  /** The sum of a counter's series whose last tag has a wanted value. */
  long total(String name, Predicate<String> lastTag) {
    return counters.entrySet().stream()
        .filter(entry -> entry.getKey().get(0).equals(name))
        .filter(entry -> lastTag.test(entry.getKey().get(entry.getKey().size() - 1)))
        .mapToLong(entry -> (long) entry.getValue().count())
        .sum();
  }

  synchronized String scrape(Snapshot snapshot) {
    now = snapshot;
    fill(coreUp, core -> core.problem().isEmpty() ? 1 : 0);
    fill(coreRequests, Statistics.Core::requestsInFlight);
    fill(coreBytes, Statistics.Core::bytesInFlight);
    fillNodes(nodeUp, node -> node.standing() == Node.Standing.UP ? 1 : 0);
    fillNodes(nodeInFlight, Node::inFlight);
    fillNodes(nodeSubscriptions, Node::subscriptions);
    return registry.scrape();
  }

  /**
   * A node that was killed and started again is listed twice until its old lease runs out. The
   * later life counts.
   */
  private void fillNodes(MultiGauge gauge, ToDoubleFunction<Node> value) {
    Map<String, MultiGauge.Row<?>> rows = new HashMap<>();
    now.nodes()
        .forEach(
            node ->
                rows.put(
                    node.name(),
                    MultiGauge.Row.of(Tags.of("node", node.name()), value.applyAsDouble(node))));
    gauge.register(List.copyOf(rows.values()), true);
  }

  private void fill(MultiGauge gauge, ToDoubleFunction<Statistics.Core> value) {
    gauge.register(
        now.sip().cores().stream()
            .<MultiGauge.Row<?>>map(
                core ->
                    MultiGauge.Row.of(Tags.of("core", core.address()), value.applyAsDouble(core)))
            .toList(),
        true);
  }

  @Override
  public void close() {
    registry.close();
  }
}
