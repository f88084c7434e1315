package io.sippush.internal.server.rest;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.sippush.featuretags.PushResource;
import io.sippush.internal.gateway.Gateway;
import io.sippush.internal.gateway.model.Accepted;
import io.sippush.internal.gateway.model.Address;
import io.sippush.internal.gateway.model.Answer;
import io.sippush.internal.gateway.model.Body;
import io.sippush.internal.gateway.model.Cancellation;
import io.sippush.internal.gateway.model.DeliveryMethod;
import io.sippush.internal.gateway.model.GatewaySettings;
import io.sippush.internal.gateway.model.Notify;
import io.sippush.internal.gateway.model.Priority;
import io.sippush.internal.gateway.model.PushRef;
import io.sippush.internal.gateway.model.PushStatus;
import io.sippush.internal.gateway.model.Refusal.Reason;
import io.sippush.internal.gateway.model.RefusedException;
import io.sippush.internal.gateway.model.State;
import io.sippush.internal.gateway.model.Submission;
import io.sippush.internal.gateway.model.Via;
import io.sippush.internal.server.http.Call;
import io.sippush.internal.server.http.Problem;
import io.sippush.internal.server.http.Query;
import io.sippush.internal.server.http.Route;
import io.sippush.internal.server.text.Quantities;
import io.sippush.internal.server.text.Words;
import io.sippush.internal.wap.PapRequest;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.URI;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** {@code /v1} for initiators. */
public final class PushApi {
  private static final Set<String> PARAMETERS =
      Stream.concat(
              Carriage.PARAMETERS.stream(),
              Stream.of(
                  "to",
                  "app",
                  "bearer",
                  "envelope",
                  "delivery",
                  "priority",
                  "ttl",
                  "deliver-after",
                  "deliver-before",
                  "notify",
                  "replace",
                  "replace-method"))
          .collect(Collectors.toUnmodifiableSet());

  private final Gateway gateway;
  private final long maxContentBytes;
  private final Set<String> contentHeaders = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);

  public PushApi(Gateway gateway, GatewaySettings settings) {
    this.gateway = gateway;
    maxContentBytes = settings.maxContentBytes();
    contentHeaders.addAll(settings.contentHeaders());
    contentHeaders.add("Cache-Control"); // For no-transform, even where it is not passed on.
  }

  public List<Route> routes() {
    return List.of(
        submitRoute(),
        Route.of("GET", "/v1/pushes/{id}", this::status, "to"),
        Route.of("DELETE", "/v1/pushes/{id}", this::cancel, "to"),
        Route.of("GET", "/v1/recipients/{uri}", this::recipient),
        Route.open("/v1/openapi.yaml", document()));
  }

  /** The route that takes a push, which the console lends to the operator. */
  public Route submitRoute() {
    return new Route("POST", "/v1/pushes", Route.Kind.SUBMISSION, PARAMETERS, this::submit);
  }

  private static Route.Endpoint document() {
    try (InputStream in = requireNonNull(PushApi.class.getResourceAsStream("openapi.yaml"))) {
      byte[] bytes = in.readAllBytes();
      return call -> call.send(200, "application/yaml", bytes);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void submit(Call call) {
    call.limitBody(Math.min(maxContentBytes, call.caller().maxContentBytes()));
    call.requireRoom(
        call.query().choice("priority", Priority.class).orElse(Priority.MEDIUM), gateway);
    Call.Step step =
        () ->
            call.then(
                gateway.submit(call.caller(), submission(call)),
                answer -> accepted(call, answer.orElseThrow()));
    // A session id takes a write, and a body in memory means that this is a network thread.
    if (call.query().get("envelope").isPresent() && call.body() instanceof Body.Bytes) {
      call.offload(step);
    } else {
      call.attempt(step);
    }
  }

  private Submission submission(Call call) {
    Query query = call.query();
    List<Address> to = query.all("to", this::address);
    if (to.isEmpty()) {
      throw Reason.BAD_REQUEST.at("to", "The parameter to is missing.");
    }
    Optional<Body> link = Carriage.link(query);
    if (link.isPresent() && call.hasBody()) {
      throw Carriage.linkWithContent();
    }
    PushResource application = query.require("app", PushResource::of);
    Submission.Builder push =
        query.choice("envelope", GbaPush.Envelope.class).isPresent()
            ? GbaPush.submission(gateway, call, to, application)
            : Submission.builder(
                to,
                application,
                requireNonNullElse(call.header("Content-Type"), "application/octet-stream"),
                link.orElseGet(call::body));
    Carriage.apply(query, push);
    push.bearers(Set.copyOf(query.all("bearer", name -> Words.choice(Via.class, name))));
    query.choice("delivery", DeliveryMethod.class).ifPresent(push::method);
    query.choice("priority", Priority.class).ifPresent(push::priority);
    query.get("ttl", Quantities::duration).ifPresent(push::ttl);
    query.get("deliver-after", Query.spaceless(Quantities::time)).ifPresent(push::deliverAfter);
    query.get("deliver-before", Query.spaceless(Quantities::time)).ifPresent(push::deliverBefore);
    query
        .get("notify", Query.spaceless(URI::create))
        .ifPresent(url -> push.notifyTo(url, Notify.JSON));
    Optional<PapRequest.ReplaceMethod> method =
        query.choice("replace-method", PapRequest.ReplaceMethod.class);
    if (method.isPresent() || query.get("replace").isPresent()) {
      push.replace(
          query.require("replace", PushRef.Id::new),
          method.equals(Optional.of(PapRequest.ReplaceMethod.PENDING_ONLY)));
    }
    Optional.ofNullable(call.header("Idempotency-Key")).ifPresent(push::idempotencyKey);
    call.eachHeader(
        (name, value) -> {
          if (contentHeaders.contains(name)) {
            push.header(name, value);
          }
        });
    return push.build();
  }

  /** The name of an alias may have spaces; a URI may not. */
  private Address address(String text) {
    return gateway
        .numbers()
        .address(text.regionMatches(true, 0, "user:", 0, 5) ? text : Query.withItsPlus(text));
  }

  private void accepted(Call call, Accepted accepted) {
    if (accepted.repeat()) {
      call.offload(
          () -> {
            State state =
                gateway.status(call.caller(), new PushRef.Id(accepted.id())).orElseThrow().state();
            acknowledge(
                call.setHeader("Idempotent-Replayed", "true"), accepted.id(), state.token());
          });
    } else {
      acknowledge(call, accepted.id(), "pending");
    }
  }

  /** Written by hand, since every push gets one: the id is ours, and needs no escaping. */
  private static void acknowledge(Call call, String id, String state) {
    call.setHeader("Location", "/v1/pushes/" + id)
        .send(
            202,
            "application/json",
            ("{\"id\":\"" + id + "\",\"state\":\"" + state + "\"}\n").getBytes(UTF_8));
  }

  private void status(Call call) {
    call.json(200, Views.push(find(call, call.query().all("to", this::address))));
  }

  /** By our id, or else by the initiator's idempotency key or PAP push-id. */
  private PushStatus find(Call call, List<Address> only) {
    Answer<PushStatus> byId = gateway.status(call.caller(), new PushRef.Id(call.subject()), only);
    boolean unknown =
        byId instanceof Answer.Refused<PushStatus> refused
            && refused.refusal().reason() == Reason.PUSH_NOT_FOUND;
    if (unknown
        && gateway.status(call.caller(), new PushRef.PushId(call.subject()), only)
            instanceof Answer.Ok<PushStatus> found) {
      return found.value();
    }
    return byId.orElseThrow();
  }

  private void cancel(Call call) {
    List<Address> only = call.query().all("to", this::address);
    String id = find(call, List.of()).id();
    call.then(
        gateway.cancel(call.caller(), new PushRef.Id(id), only),
        answer -> cancelled(call, id, answer.orElseThrow()));
  }

  /** 200 only if every address was cancelled. Otherwise the problem lists what happened to each. */
  static void cancelled(Call call, String id, List<Cancellation> results) {
    Optional<Cancellation> failed =
        results.stream().filter(each -> each.result() != Cancellation.Result.CANCELLED).findFirst();
    if (failed.isEmpty()) {
      call.json(200, Views.cancellation(id, results));
      return;
    }
    String detail = failed.get().detail();
    RefusedException refusal =
        failed.get().result() == Cancellation.Result.NOT_ASSURED
            ? Reason.NOT_ASSURED.at("id", detail)
            : Reason.ADDRESS_NOT_FOUND.at("to", detail);
    call.problem(Problem.of(refusal.refusal()).setAll(Views.cancellation(id, results)));
  }

  private void recipient(Call call) {
    Address address = Query.parse("uri", call.subject(), gateway.numbers()::address);
    call.json(
        200, Views.recipient(address, gateway.recipient(call.caller(), address).orElseThrow()));
  }
}
