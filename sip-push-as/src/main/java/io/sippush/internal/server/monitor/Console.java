package io.sippush.internal.server.monitor;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.sippush.internal.gateway.Gateway;
import io.sippush.internal.gateway.model.Address;
import io.sippush.internal.gateway.model.AddressStatus;
import io.sippush.internal.gateway.model.Answer;
import io.sippush.internal.gateway.model.Node;
import io.sippush.internal.gateway.model.PushStatus;
import io.sippush.internal.gateway.model.Tokens;
import io.sippush.internal.server.config.Config;
import io.sippush.internal.server.http.Call;
import io.sippush.internal.server.http.Query;
import io.sippush.internal.server.http.Route;
import io.sippush.internal.sip.transport.TransportAddress;
import io.sippush.sender.Statistics;
import io.sippush.sender.WireEvent;
import io.sippush.testcore.internal.ladder.Message;
import io.sippush.testcore.internal.ladder.Rung;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * The web console's files, and the data that only it needs. The files are public; the page asks for
 * the operator's secret and sends it with each request, so a browser never adds it unasked.
 */
final class Console {
  private static final int RECENT = 10;
  private static final int LISTED = 50;
  private static final int EXCHANGES = 20;

  private final Config config;
  private final Gateway gateway;
  private final Supplier<Snapshot> snapshots;
  private final History history;
  private final Trace trace;

  Console(
      Config config, Gateway gateway, Supplier<Snapshot> snapshots, History history, Trace trace) {
    this.config = config;
    this.gateway = gateway;
    this.snapshots = snapshots;
    this.history = history;
    this.trace = trace;
  }

  List<Route> routes(Route submit) {
    List<Route> routes = new ArrayList<>();
    routes.add(file("/", "index.html", "html"));
    routes.add(file("/console/console.css", "console.css", "css"));
    for (String script : List.of("main", "dom", "api", "overview", "push", "recipient", "send")) {
      routes.add(file("/console/" + script + ".js", script + ".js", "javascript"));
    }
    routes.add(Route.of("GET", "/console/data/overview", this::overview));
    routes.add(Route.of("GET", "/console/data/traces/{id}", this::exchanges));
    routes.add(Route.of("GET", "/console/data/recipients/{uri}", this::pushesTo));
    routes.add(
        new Route(
            "POST", "/console/data/pushes", submit.kind(), submit.parameters(), submit.endpoint()));
    return routes;
  }

  private static Route file(String path, String name, String type) {
    try (InputStream in = requireNonNull(Console.class.getResourceAsStream(name), name)) {
      byte[] bytes = in.readAllBytes();
      return Route.open(path, call -> call.send(200, "text/" + type + "; charset=utf-8", bytes));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void overview(Call call) {
    Snapshot now = snapshots.get();
    ObjectNode json =
        JsonNodeFactory.instance
            .objectNode()
            .put("identity", config.sip().identity().toString())
            .put("readiness", Tokens.of(now.readiness()))
            .put("metrics", config.watch().metrics())
            .put("pending", now.load().pending())
            .put("inFlight", now.load().inFlight())
            .put("registered", now.sip().registeredUsers())
            .put("absent", now.sip().absentUsers());
    ArrayNode resources = json.putArray("resources");
    config.gateway().resources().forEach(resource -> resources.add(resource.toString()));
    ArrayNode cores = json.putArray("cores");
    for (Statistics.Core core : now.sip().cores()) {
      cores
          .addObject()
          .put("address", core.address())
          .put("problem", core.problem().orElse(""))
          .put("inFlight", core.requestsInFlight())
          .put("sent", core.sent());
    }
    ArrayNode nodes = json.putArray("nodes");
    for (Node node : now.nodes()) {
      nodes
          .addObject()
          .put("name", node.name())
          .put("self", node.self())
          .put("state", Tokens.of(node.standing()))
          .put("started", node.started().toString())
          .put("silence", node.silence().toMillis())
          .put("inFlight", node.inFlight())
          .put("subscriptions", node.subscriptions());
    }
    ArrayNode samples = json.putArray("samples");
    for (History.Sample sample : history.samples()) {
      samples
          .addObject()
          .put("at", sample.at())
          .put("accepted", sample.accepted())
          .put("delivered", sample.delivered())
          .put("failed", sample.failed())
          .put("pending", sample.pending())
          .put("ready", sample.ready());
    }
    ArrayNode pushes = json.putArray("pushes");
    recent().limit(RECENT).forEach(push -> summarize(pushes, push, push.addresses().get(0)));
    call.json(200, json);
  }

  private Stream<PushStatus> recent() {
    return history.pushes().stream()
        .flatMap(
            id ->
                gateway.overview().inspect(id) instanceof Answer.Ok<PushStatus> found
                    ? Stream.of(found.value())
                    : Stream.empty());
  }

  /** What waits for a recipient, and then what went to it among the latest pushes. */
  private void pushesTo(Call call) {
    Address address = Query.parse("uri", call.subject(), gateway.numbers()::address);
    Stream<PushStatus> waiting =
        address instanceof Address.Named
            ? Stream.empty()
            : gateway
                .overview()
                .waitingFor(gateway.numbers().recipient(call.subject()), LISTED)
                .orElseThrow()
                .stream();
    ObjectNode json = JsonNodeFactory.instance.objectNode();
    ArrayNode pushes = json.putArray("pushes");
    Map<String, Runnable> rows = new LinkedHashMap<>();
    waiting.forEach(
        push -> rows.put(push.id(), () -> summarize(pushes, push, push.addresses().get(0))));
    recent()
        .forEach(
            push ->
                push.addresses().stream()
                    .filter(each -> isFor(each, address))
                    .forEach(
                        each -> rows.putIfAbsent(push.id(), () -> summarize(pushes, push, each))));
    rows.values().stream().limit(LISTED).forEach(Runnable::run);
    call.json(200, json);
  }

  /** A PAP initiator's spelling is no URI, and is found only while its push waits. */
  private boolean isFor(AddressStatus status, Address address) {
    try {
      return gateway.numbers().address(status.address()).canonical().equals(address.canonical());
    } catch (IllegalArgumentException e) {
      return false;
    }
  }

  private static void summarize(ArrayNode into, PushStatus push, AddressStatus address) {
    into.addObject()
        .put("id", push.id())
        .put("received", push.received().toString())
        .put("app", push.resource().toString())
        .put("to", address.address())
        .put("others", push.addresses().size() - 1)
        .put("state", address.state().token())
        .put("detail", address.detail())
        .put(
            "bearer",
            address.attempts().isEmpty()
                ? ""
                : address.attempts().get(address.attempts().size() - 1).bearer());
  }

  private void exchanges(Call call) {
    List<Trace.Exchange> all =
        trace.of(gateway.overview().inspect(call.subject()).orElseThrow().id());
    ObjectNode json = JsonNodeFactory.instance.objectNode();
    ArrayNode exchanges = json.putArray("exchanges");
    for (Trace.Exchange exchange : all.subList(Math.max(0, all.size() - EXCHANGES), all.size())) {
      ArrayNode steps =
          exchanges
              .addObject()
              .put("callId", exchange.callId())
              .put("cut", exchange.cut())
              .putArray("steps");
      exchange.steps().forEach(step -> describe(steps.addObject(), step));
    }
    call.json(200, json);
  }

  private static void describe(ObjectNode json, Trace.Step step) {
    WireEvent event = step.event();
    boolean msrp = event.transport().equals("msrp");
    Message.Protocol protocol = msrp ? Message.Protocol.MSRP : Message.Protocol.SIP;
    Rung rung =
        Rung.of(List.of(new Message(step.at(), "", "", protocol, event.head(), step.bytes())))
            .get(0);
    json.put("at", step.at().toEpochMilli())
        .put("sent", event.sent())
        .put("msrp", msrp)
        .put(
            "peer",
            TransportAddress.host(event.remote().getAddress()) + ":" + event.remote().getPort())
        .put("label", rung.label() + (step.count() > 1 ? " ×" + step.count() : ""))
        .put("note", rung.note())
        .put("text", (event.head() + "\n\n" + event.sdp()).strip());
  }
}
