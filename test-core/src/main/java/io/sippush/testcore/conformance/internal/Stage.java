package io.sippush.testcore.conformance.internal;

import static io.sippush.testcore.conformance.internal.Stop.expect;

import io.sippush.testcore.conformance.Action;
import io.sippush.testcore.conformance.Feature;
import io.sippush.testcore.conformance.Finding;
import io.sippush.testcore.conformance.Trigger;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import java.util.function.Supplier;

/**
 * The runner's side of a run: what is common to playing against a sender and against a receiver.
 */
public abstract class Stage {
  /** An identity that no target should trust. */
  static final String STRANGER = "sip:stranger@untrusted.invalid";

  static final String METHODS = "INVITE, ACK, CANCEL, BYE, MESSAGE, OPTIONS";
  private static final Duration GLANCE = Duration.ofMillis(50);

  final Settings settings;
  final Scope scope;
  final Transcript transcript = new Transcript();
  final SipPort port;
  final Web web;

  /** The address that the tester gave; for a receiver, else where its REGISTER came from. */
  volatile Optional<Endpoint> target = Optional.empty();

  private final Map<String, String> cited = new HashMap<>();
  private Trigger trigger = action -> {};
  private String currentCase = "";
  private int depth;
  private boolean targetGiven;

  Stage(Settings settings, Scope scope) throws IOException {
    this.settings = settings;
    this.scope = scope;
    port = new SipPort(settings.listen, settings.tls, scope, transcript);
    web = new Web(port.host(), scope, transcript);
  }

  /** Answers the requests that a core, or the opposite agent, answers without thinking. */
  abstract void answer(SipPort.Arrival arrival);

  /** What the tester must set up, a line at a time. */
  abstract List<String> instructions();

  abstract List<Finding> judgeAll();

  public final String coreUri() {
    return "sip:" + port.hostPort() + (settings.tls.isPresent() ? ";transport=tls" : "");
  }

  /** Our Contact, for a dialog on this flow. */
  final String contact(SipPort.Flow flow) {
    return "<sip:" + port.hostPort() + flow.peer().transportParameter() + ">";
  }

  public final Run run(Optional<Endpoint> address, Trigger actor) {
    Instant started = Instant.now();
    target = address;
    targetGiven = address.isPresent();
    trigger = actor;
    say("Set the " + Text.words(settings.role) + " up like this:");
    say(
        settings
            .proxy
            .map(
                proxy ->
                    "  - its core is the proxy at "
                        + proxy
                        + ", which passes its requests on to "
                        + coreUri())
            .orElse(
                "  - its core (outbound proxy) is "
                    + coreUri()
                    + (settings.tls.isPresent() ? "" : ", over UDP or TCP")));
    say(
        "  - it believes P-Asserted-Identity from "
            + settings
                .proxy
                .map(proxy -> proxy.socket().getAddress())
                .orElse(port.host())
                .getHostAddress()
            + settings.outsider.map(host -> ", but not from " + host.getHostAddress()).orElse(""));
    instructions().forEach(line -> say("  - " + line));
    List<Finding> findings = judgeAll();
    return new Run(
        settings.role,
        target.map(Endpoint::toString).orElse("an unknown address"),
        started,
        findings,
        Map.copyOf(cited),
        transcript.scenes());
  }

  public final void close() {
    scope.close();
  }

  final <S extends Stage> List<Finding> judge(S self, List<Case<S>> cases) {
    List<Finding> findings = new ArrayList<>();
    for (Case<S> next : cases) {
      if (settings.selects(next.requirement())) {
        currentCase = next.requirement().id();
        findings.add(next.judge(self));
      }
    }
    return List.copyOf(findings);
  }

  final <T> Step<T> step(String scene, Supplier<T> work) {
    return new Step<>(this, scene, work);
  }

  /** Does something under a heading of its own in the report. */
  final <T> T play(String scene, Supplier<T> work) {
    String before = transcript.enter(scene);
    depth++;
    try {
      return work.get();
    } finally {
      cite(scene);
      // The outermost scene stays, to take what trails it, such as an ACK.
      if (--depth > 0) {
        transcript.enter(before);
      }
    }
  }

  final void cite(String scene) {
    cited.put(currentCase, scene);
  }

  final void say(String line) {
    settings.progress.accept(Text.line(line));
  }

  final void needs(Feature feature) {
    if (!settings.has(feature)) {
      throw Stop.notApplicable("the target is not declared to support " + name(feature));
    }
  }

  final void unless(Feature feature) {
    if (settings.has(feature)) {
      throw Stop.notApplicable("the target is declared as " + name(feature));
    }
  }

  private static String name(Feature feature) {
    return Text.words(feature).replace(' ', '-');
  }

  final SipPort.Flow flow() {
    return port.flow(
        settings
            .proxy
            .or(() -> target)
            .orElseThrow(() -> Stop.notRun("the target's address is unknown")),
        settings.timeout);
  }

  /** Gives a request its Via and, by way of a proxy, its Route. */
  final Sip routed(Sip request) {
    Sip ready = port.withVia(request, flow());
    return settings
        .proxy
        .map(
            proxy ->
                ready.with(
                    "Route",
                    proxy.route()
                        + target
                            .filter(last -> !last.socket().equals(proxy.socket()))
                            .map(last -> ", " + last.route())
                            .orElse("")))
        .orElse(ready);
  }

  /** Sends a request and awaits its final response. A refused INVITE is acknowledged. */
  final Exchange ask(Sip request) {
    Sip sent = routed(request);
    return exchange(port, flow(), sent)
        .orElseThrow(
            () ->
                Stop.broken(
                    "a final response with this Call-ID and CSeq within "
                        + Text.time(settings.timeout),
                    sent));
  }

  private Optional<Exchange> exchange(SipPort from, SipPort.Flow flow, Sip sent) {
    Optional<Sip> response = from.request(flow, sent, settings.timeout);
    response
        .filter(refusal -> sent.is("INVITE") && refusal.status() >= 300)
        .ifPresent(
            refusal -> {
              Sip ack =
                  sent.follower("ACK", sent.uri(), sent.sequence())
                      .with("To", refusal.get("To"))
                      .with("Via", sent.get("Via"));
              from.send(
                  flow, sent.get("Route").isEmpty() ? ack : ack.with("Route", sent.get("Route")));
            });
    return response.map(answer -> new Exchange(sent, answer));
  }

  /** 9.1 and RFC 3325 5: an asserted identity counts only from inside the trust domain. */
  final void refusesOutsider(Step<?> control, Supplier<Sip> request) {
    InetAddress outsider =
        settings.outsider.orElseThrow(
            () -> Stop.notObservable("it takes a second source address: declare an outsider"));
    control.get();
    if (!targetGiven && target.filter(Endpoint::isStream).isPresent()) {
      throw Stop.notObservable(
          "the receiver is known only by its own connection; if it listens too, give its address as the target");
    }
    Exchange exchange =
        play(
            "A request from outside the trust domain",
            () -> {
              try {
                SipPort other =
                    new SipPort(
                        new InetSocketAddress(outsider, 0), settings.tls, scope, transcript);
                other.start(arrival -> {});
                SipPort.Flow flow =
                    other.flow(
                        target
                            .filter(
                                direct ->
                                    settings
                                        .proxy
                                        .filter(proxy -> proxy.socket().equals(direct.socket()))
                                        .isEmpty())
                            .orElseThrow(() -> Stop.notRun("it takes the target's own address")),
                        settings.timeout);
                return exchange(other, flow, other.withVia(request.get(), flow))
                    .orElseThrow(
                        () ->
                            Stop.notRun(
                                "the outsider got no answer: the request was dropped, or never arrived"));
              } catch (IOException e) {
                throw Stop.notRun(String.valueOf(e.getMessage()));
              }
            });
    expect(
        exchange.response().status() >= 400,
        "a refusal of an identity asserted from " + outsider.getHostAddress(),
        exchange.response());
  }

  final Optional<SipPort.Arrival> await(Predicate<Sip> wanted, Duration time) {
    Optional<SipPort.Arrival> arrival =
        port.requests.take(candidate -> wanted.test(candidate.request()), time);
    arrival.ifPresent(found -> transcript.claim(found.request().transaction()));
    return arrival;
  }

  /** Starts an action. The future gives the reason if the trigger fails. */
  final CompletableFuture<Optional<String>> start(Action action) {
    CompletableFuture<Optional<String>> done = new CompletableFuture<>();
    Trigger actor = trigger;
    scope.spawn(
        () -> {
          try {
            actor.perform(action);
            done.complete(Optional.empty());
          } catch (IOException | RuntimeException e) {
            done.complete(
                Optional.of(
                    "the trigger failed: " + (e.getMessage() == null ? e : e.getMessage())));
          } finally {
            done.complete(Optional.of("the trigger was interrupted"));
          }
        });
    return done;
  }

  /**
   * Has the target act, and awaits the request that shows it. None comes if the patience runs out.
   */
  final Optional<SipPort.Arrival> provoke(Action action, String what, Predicate<Sip> wanted) {
    say("Waiting " + Text.time(settings.patience) + " for " + what);
    CompletableFuture<Optional<String>> done = start(action);
    long deadline = System.nanoTime() + settings.patience.toNanos();
    while (deadline - System.nanoTime() > 0) {
      Optional<String> failure = done.getNow(Optional.empty());
      Optional<SipPort.Arrival> arrival = await(wanted, GLANCE);
      if (arrival.isPresent()) {
        return arrival;
      }
      if (failure.isPresent()) {
        throw Stop.notRun(failure.get());
      }
    }
    return Optional.empty();
  }

  /** The same where silence proves nothing, since the action may never have reached the target. */
  final SipPort.Arrival provoked(Action action, String what, Predicate<Sip> wanted) {
    return provoke(action, what, wanted)
        .orElseThrow(
            () -> Stop.notRun("waited " + Text.time(settings.patience) + " in vain for " + what));
  }

  /** Checks that Allow has what the declared features imply. */
  final void allows(Sip message, List<String> methods) {
    expect(
        message.fields().list("Allow").containsAll(methods),
        "an Allow header with " + String.join(", ", methods),
        message);
  }
}
