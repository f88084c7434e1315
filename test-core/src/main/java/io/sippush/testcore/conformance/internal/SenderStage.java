package io.sippush.testcore.conformance.internal;

import static io.sippush.testcore.conformance.Feature.ANY_IDENTITY;
import static io.sippush.testcore.conformance.Feature.CANCEL;
import static io.sippush.testcore.conformance.Feature.OPTIONS;
import static io.sippush.testcore.conformance.Feature.PAGER;
import static io.sippush.testcore.conformance.internal.Stop.expect;
import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.sippush.testcore.conformance.Action;
import io.sippush.testcore.conformance.Finding;
import io.sippush.testcore.conformance.Verdict;
import java.io.Closeable;
import java.io.IOException;
import java.net.InetAddress;
import java.net.URI;
import java.net.UnknownHostException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;

/** Plays the core and a Push Receiver Agent. */
final class SenderStage extends Stage {
  private static final String INSTANCE = "urn:uuid:c0f0c0f0-0000-4000-8000-000000000001";
  private static final String PROFILE =
      "<?xml version=\"1.0\"?><rdf:RDF xmlns:rdf=\"http://www.w3.org/1999/02/22-rdf-syntax-ns#\"><rdf:Description rdf:ID=\"Conformance\"/></rdf:RDF>";

  private final Notifier notifier = new Notifier(this);
  private final Step<Boolean> registration = step("Third-party registration", this::register);
  private final Step<Path> folder = step("Third-party registration", this::makeFolder);

  final String profileUrl = web.publish("application/rdf+xml", PROFILE);
  final Step<Exchange> negotiation = step("Capability reception", this::negotiate);
  final Step<Pushed> small = step("A small push by MESSAGE", () -> push(false, 64));

  /** The body alone would fit in 1300 bytes; the whole request cannot. */
  final Step<Pushed> large = step("A push too large for a MESSAGE", () -> push(false, 1250));

  final AcceptedSession session = new AcceptedSession(this);

  /** A push that was asked for, and the request that it led to. */
  record Pushed(String id, List<String> contents, SipPort.Arrival arrival) {
    Sip request() {
      return arrival.request();
    }
  }

  SenderStage(Settings settings, Scope scope) throws IOException {
    super(settings, scope);
  }

  @Override
  List<String> instructions() {
    return List.of(
        "its identity is "
            + settings.sender
            + ", and it serves "
            + String.join(", ", settings.resources),
        "it trusts " + settings.user + (settings.has(ANY_IDENTITY) ? "" : ", but not " + STRANGER),
        "it has no other push waiting for " + settings.user,
        "it may fetch a UAProf from any port of " + port.host().getHostAddress());
  }

  @Override
  List<Finding> judgeAll() {
    return judge(this, Catalog.SENDER);
  }

  @Override
  void answer(SipPort.Arrival arrival) {
    Sip request = arrival.request();
    switch (request.method()) {
      case "ACK", "INVITE" -> {}
      case "SUBSCRIBE" -> notifier.subscribe(arrival);
      case "MESSAGE", "OPTIONS", "BYE", "CANCEL" ->
          port.respond(arrival, request.response(200, "OK"));
      default -> port.respond(arrival, request.response(501, "Not Implemented"));
    }
  }

  String gruu() {
    return settings.user + ";gr=" + INSTANCE;
  }

  /** Third-party REGISTER is optional (E.1.2), so any answer will do, or none. */
  private Optional<Sip> announce(boolean registered) {
    List<Sip> notifications = notifier.set(registered);
    String registrar = settings.sender.replaceFirst(":.*@", ":");
    Sip register =
        Sip.request("REGISTER", registrar, "sip:scscf." + settings.domain(), settings.user)
            .with("Contact", "<" + coreUri() + ">")
            .with("Expires", registered ? "3600" : "0");
    Optional<Sip> response = port.request(flow(), routed(register), settings.timeout);
    boolean told = false;
    for (Sip notify : notifications) {
      told |=
          port.request(flow(), routed(notify), settings.timeout)
              .filter(answer -> answer.status() == 200)
              .isPresent();
    }
    // Time to subscribe, and to send whatever an earlier run left waiting.
    await(nothing -> false, settings.silence);
    return told ? Optional.of(register.response(200, "OK")) : response;
  }

  private boolean register() {
    say("Registering " + settings.user + " with the sender at " + target.orElseThrow());
    return announce(true).isPresent();
  }

  /** It asks for one resource that the sender serves, and one that it does not. */
  Sip options() {
    String tag = Tags.parameter(List.of(settings.resource(), Tags.UNKNOWN));
    return Sip.request("OPTIONS", settings.sender, settings.user, settings.sender)
        .with("P-Asserted-Identity", "<" + settings.user + ">")
        .with("Contact", "<" + gruu() + ">" + tag)
        .with("Accept-Contact", "*" + tag)
        .with("Supported", "gruu")
        .with("Allow", METHODS)
        .with("User-Agent", "sip-push conformance/1.0");
  }

  private Exchange negotiate() {
    boolean heard = registration.get();
    try {
      return ReceiverStage.accepted(
          ask(Reference.attach(options(), profileUrl, "application/rdf+xml", "attachment")));
    } catch (Stop stop) {
      if (!heard && !stop.evidence.startsWith("SIP/")) {
        throw Stop.notRun("nothing answers at " + target.orElseThrow());
      }
      throw stop;
    }
  }

  private Path makeFolder() {
    try {
      Path made = Files.createTempDirectory("sip-push-conformance");
      scope.own((Closeable) () -> Files.delete(made));
      return made;
    } catch (IOException e) {
      throw Stop.notRun("cannot make a folder for the content: " + e);
    }
  }

  private Action.Send order(boolean inSession, List<String> contents) {
    List<Path> files = new ArrayList<>();
    for (String content : contents) {
      Path file = folder.get().resolve(Text.unique());
      try {
        Files.writeString(file, content, ISO_8859_1);
      } catch (IOException e) {
        throw Stop.notRun("cannot write the content: " + e);
      }
      scope.own((Closeable) () -> Files.deleteIfExists(file));
      files.add(file);
    }
    return new Action.Send(
        Text.unique(), settings.user, settings.resource(), inSession, settings.type, files);
  }

  /**
   * Has the sender push a file of each size. A MESSAGE has had its 200; an INVITE awaits its
   * answer.
   */
  Pushed push(boolean inSession, int... sizes) {
    registration.get();
    if (settings.has(OPTIONS)) {
      try {
        negotiation.demand();
      } catch (Stop stop) {
        // A sender that refused OPTIONS can still push; one that is not there cannot.
        if (stop.verdict != Verdict.FAILED) {
          throw stop;
        }
      }
    }
    List<String> contents = IntStream.of(sizes).mapToObj(Text::content).toList();
    Action.Send order = order(inSession, contents);
    port.requests.discard(stale -> true);
    String method = inSession ? "INVITE" : "MESSAGE";
    SipPort.Arrival arrival =
        provoked(order, "a push by " + method + " at " + port.hostPort(), SenderStage::isPush);
    if (!arrival.request().is(method)) {
      decline(arrival);
      throw Stop.notRun(
          "the sender chose " + arrival.request().method() + " where " + method + " was asked for");
    }
    return new Pushed(order.id(), contents, arrival);
  }

  private static boolean isPush(Sip request) {
    return request.is("MESSAGE") || request.is("INVITE");
  }

  /** 403 is final (Appendix C), so the sender does not come back. */
  void decline(SipPort.Arrival arrival) {
    if (arrival.request().is("INVITE")) {
      port.respond(arrival, arrival.request().response(403, "Forbidden"));
    }
  }

  /** A push that arrived, in whichever mode the sender has. */
  Pushed anyPush() {
    return settings.has(PAGER) ? small.get() : session.invite.get();
  }

  /** Where the target points us is contacted only if the tester named that host. */
  InetAddress permitted(String host) {
    try {
      InetAddress address = InetAddress.getByName(host);
      if (!host.isEmpty()
          && (address.equals(target.orElseThrow().socket().getAddress())
              || settings.mediaHosts.contains(address))) {
        return address;
      }
    } catch (UnknownHostException e) {
      throw Stop.notRun("the host " + host + " is unknown");
    }
    throw Stop.notRun(
        "the sender points to \""
            + host
            + "\", which is not its own address: declare it as a media host");
  }

  /** The content of a MESSAGE, wherever it is. */
  void carriesContent(Pushed pushed) {
    Sip message = pushed.request();
    String content = pushed.contents().get(0);
    if (!Reference.isIn(message)) {
      expect(message.body().contains(content), "the content in the body: " + content, message);
      return;
    }
    URI url = Reference.url(message);
    permitted(url.getHost());
    try {
      Web.Page page = web.get(url, settings.timeout);
      expect(page.status() == 200 && page.body().contains(content), "the content at " + url, page);
    } catch (IOException e) {
      throw Stop.broken("the content at " + url + ", but: " + e, message);
    }
  }

  /**
   * 9.4. Silence counts only from a sender that pushed before, took the news, and took the order.
   */
  Sip spareAbsentUser() {
    anyPush();
    Sip news =
        announce(false)
            .filter(answer -> answer.status() / 100 == 2)
            .orElseThrow(
                () ->
                    Stop.notApplicable(
                        "it takes neither third-party REGISTER nor reg events, so it cannot know"));
    port.requests.discard(stale -> true);
    Action.Send order = order(!settings.has(PAGER), List.of(Text.content(64)));
    say(
        "Asking for a push to the user, who has left, and waiting "
            + Text.time(settings.silence)
            + " for silence");
    Optional<String> failure =
        start(order)
            .completeOnTimeout(
                Optional.of("the trigger did not return within " + Text.time(settings.timeout)),
                settings.timeout.toMillis(),
                TimeUnit.MILLISECONDS)
            .join();
    Optional<SipPort.Arrival> futile = await(SenderStage::isPush, settings.silence);
    if (futile.isPresent()) {
      decline(futile.get());
      throw Stop.broken(
          "no request for a user whose registration has ended", futile.get().request());
    }
    if (failure.isPresent()) {
      throw Stop.notRun(failure.get());
    }
    if (settings.has(CANCEL)) {
      start(new Action.Cancel(order.id()))
          .completeOnTimeout(Optional.empty(), settings.timeout.toMillis(), TimeUnit.MILLISECONDS)
          .join();
    }
    return news;
  }
}
