package io.sippush.testcore.conformance.internal;

import static io.sippush.testcore.conformance.Feature.ANY_IDENTITY;
import static io.sippush.testcore.conformance.internal.Stop.present;

import io.sippush.testcore.conformance.Action;
import io.sippush.testcore.conformance.Finding;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Plays the core and a Push Sender Agent. */
final class ReceiverStage extends Stage {
  final Registrar registrar;
  final Step<Sip> firstRegister = step("Registration", this::awaitFirstRegister);
  final Step<Sip> register = step("Registration", this::awaitRegistration);
  final Step<Sip> options = step("Capability delivery", this::awaitOptions);
  final Step<Sip> refresh = step("Re-registration", this::awaitRefresh);
  final Step<Exchange> message = step("A push by MESSAGE", () -> accepted(ask(message())));
  final Step<Sip> drop = step("Giving up one resource", this::provokeDrop);
  final Step<Sip> leave =
      step(
          "De-registration",
          () -> provokeRegister(new Action.Deregister(), "the REGISTER that de-registers"));
  final OfferedSession session = new OfferedSession(this);

  ReceiverStage(Settings settings, Scope scope) throws IOException {
    super(settings, scope);
    registrar = new Registrar(settings);
  }

  @Override
  List<String> instructions() {
    List<String> lines = new ArrayList<>();
    lines.add(
        "it registers as "
            + settings.user
            + (settings.password.isPresent() ? ", with the password," : "")
            + " for exactly these resources: "
            + String.join(", ", settings.resources));
    lines.add(
        "its sender is "
            + settings.sender
            + (settings.has(ANY_IDENTITY) ? "" : ", and it does not trust " + STRANGER));
    lines.add(settings.resource() + " takes content of type " + settings.type);
    lines.add(
        "it may open HTTP and MSRP connections to any port of " + port.host().getHostAddress());
    return lines;
  }

  @Override
  List<Finding> judgeAll() {
    return judge(this, Catalog.RECEIVER);
  }

  @Override
  void answer(SipPort.Arrival arrival) {
    Sip request = arrival.request();
    switch (request.method()) {
      case "ACK" -> {}
      case "REGISTER" -> port.respond(arrival, registrar.answer(request));
      case "OPTIONS" ->
          port.respond(
              arrival,
              request
                  .response(200, "OK")
                  .with("P-Asserted-Identity", "<" + settings.sender + ">")
                  .with("Contact", "<" + settings.sender + ">" + Tags.parameter(settings.resources))
                  .with("Allow", METHODS)
                  .with("Accept", Reference.TYPE + ", application/rdf+xml"));
      case "BYE" -> port.respond(arrival, request.response(200, "OK"));
      default -> port.respond(arrival, request.response(501, "Not Implemented"));
    }
  }

  private Sip awaitFirstRegister() {
    say(
        "Waiting "
            + Text.time(settings.patience)
            + " for REGISTER at "
            + port.hostPort()
            + ": start the receiver now");
    SipPort.Arrival first =
        await(
                request ->
                    request.is("REGISTER")
                        && !request.get("Contact").isEmpty()
                        && !Registrar.removes(request),
                settings.patience)
            .orElseThrow(
                () ->
                    Stop.notRun(
                        "no REGISTER came to "
                            + port.hostPort()
                            + " within "
                            + Text.time(settings.patience)));
    target = target.or(() -> Optional.of(first.flow().peer()));
    return first.request();
  }

  private Sip awaitRegistration() {
    Sip first = firstRegister.get();
    return registrar.accepts(first)
        ? first
        : present(
                await(registrar::accepts, settings.timeout),
                "a REGISTER that answers our challenge",
                first)
            .request();
  }

  private Sip awaitOptions() {
    Sip registration = register.get();
    return present(
            await(this::negotiates, settings.timeout), "an OPTIONS once registered", registration)
        .request();
  }

  /** An OPTIONS with neither a push tag nor the sender's URI is a keep-alive. */
  boolean negotiates(Sip request) {
    return request.is("OPTIONS")
        && (request.text().contains(Tags.NAME) || Value.sameUri(request.uri(), settings.sender));
  }

  private Sip awaitRefresh() {
    Sip registration = register.get();
    say(
        "Waiting for the refresh of a registration granted for "
            + Text.time(registrar.firstLifetime()));
    return present(
            await(registrar::accepts, registrar.firstLifetime().plus(settings.timeout)),
            "a refresh of a registration granted for " + Text.time(registrar.firstLifetime()),
            registration)
        .request();
  }

  List<String> remaining() {
    return settings.resources.subList(0, settings.resources.size() - 1);
  }

  private Sip provokeDrop() {
    String last = settings.resources.get(remaining().size());
    return provokeRegister(new Action.Drop(last), "the REGISTER that gives up " + last);
  }

  private Sip provokeRegister(Action action, String what) {
    register.get();
    port.requests.discard(arrival -> true);
    return provoked(action, what, registrar::accepts).request();
  }

  /** The registered address, which a core puts in place of the identity or the GRUU. */
  String contact() {
    return register.get().value("Contact").uri();
  }

  /** A request that the receiver has no reason to refuse. */
  Sip push(String method) {
    return Sip.request(method, contact(), settings.sender, settings.user)
        .with("P-Asserted-Identity", "<" + settings.sender + ">")
        .with("Accept-Contact", "*" + Tags.parameter(List.of(settings.resource())));
  }

  Sip message() {
    return push("MESSAGE").withBody(settings.type, Text.content(64));
  }

  static Exchange accepted(Exchange exchange) {
    Grammar.status(exchange, 200);
    return exchange;
  }
}
