package io.sippush.testcore.conformance.internal;

import static io.sippush.testcore.conformance.Feature.CANCEL;
import static io.sippush.testcore.conformance.Feature.OPTIONS;
import static io.sippush.testcore.conformance.Feature.PAGER;
import static io.sippush.testcore.conformance.Feature.SESSION;
import static io.sippush.testcore.conformance.Feature.SEVERAL_FILES;
import static io.sippush.testcore.conformance.Feature.UAPROF;

import io.sippush.testcore.conformance.Conformance;
import io.sippush.testcore.conformance.Report;
import io.sippush.testcore.conformance.Role;
import io.sippush.testcore.conformance.Trigger;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;

/** A target that keeps every rule but the one that its flaw names. */
abstract class ScriptedPeer implements Trigger, AutoCloseable {
  static final Duration WAIT = Duration.ofSeconds(30);
  static final String USER = "sip:bob@example.test";
  static final String SENDER = "sip:psa@example.test";
  static final String TYPE = "application/vnd.oma.push";
  static final String PASSWORD = "open sesame";
  static final String OUTSIDER = "127.0.0.2";
  static final List<String> RESOURCES = List.of("mms.ua", "wml.ua");

  final Scope scope = new Scope();
  final Transcript transcript = new Transcript();
  final SipPort port =
      new SipPort(new InetSocketAddress("127.0.0.1", 0), Optional.empty(), scope, transcript);
  final Flaw flaw;
  private final Endpoint core;

  ScriptedPeer(String coreUri, Flaw flaw) throws IOException {
    this.flaw = flaw;
    core = Endpoint.parse(coreUri.substring("sip:".length()));
  }

  /** Runs the cases against a peer with this flaw. */
  static Report run(Role role, Flaw flaw, UnaryOperator<Conformance.Builder> setUp)
      throws IOException {
    Conformance.Builder builder =
        Conformance.of(role)
            .listen("127.0.0.1:0")
            .resources(RESOURCES.toArray(String[]::new))
            .password(PASSWORD)
            .outsider(OUTSIDER)
            .supports(PAGER, SESSION, OPTIONS, UAPROF, CANCEL, SEVERAL_FILES)
            .timeout(WAIT)
            .patience(WAIT)
            .silence(Duration.ofMillis(20));
    try (Conformance runner = setUp.apply(builder).open();
        ScriptedPeer peer =
            role == Role.SENDER
                ? new ScriptedSender(runner.coreUri(), flaw)
                : new ScriptedReceiver(runner.coreUri(), flaw)) {
      peer.port.start(arrival -> peer.scope.spawn(() -> peer.answer(arrival)));
      peer.scope.spawn(peer::begin);
      return role == Role.SENDER ? runner.run(peer.port.hostPort(), peer) : runner.run(peer);
    }
  }

  void begin() {}

  abstract void answer(SipPort.Arrival arrival) throws IOException;

  Sip spoil(String place, Sip message) {
    Sip edited = Sip.read(flaw.apply(place, message.text()));
    return Sip.of(edited.startLine(), edited.fields().lines(), edited.body());
  }

  Frame spoil(String place, Frame frame) {
    return new Frame(
        flaw.apply(place, frame.text()),
        frame.id(),
        frame.kind(),
        frame.fields(),
        frame.body(),
        frame.flag());
  }

  SipPort.Flow flow() {
    return port.flow(core, WAIT);
  }

  Sip ready(String place, Sip request) {
    return spoil(place, port.withVia(request, flow()));
  }

  Sip ask(Sip ready) {
    return port.request(flow(), ready, WAIT).orElseThrow(() -> Stop.notRun("the runner is silent"));
  }

  boolean isForbidden(SipPort.Arrival arrival, String trusted) {
    Sip request = arrival.request();
    String identity = request.value("P-Asserted-Identity").uri();
    if (arrival.flow().peer().hostPort().startsWith(OUTSIDER)) {
      return !flaw.is("believes an outsider");
    }
    return identity.isEmpty()
        ? !flaw.is("takes " + request.method() + " with no identity")
        : !identity.equals(trusted) && !flaw.is("takes " + request.method() + " from a stranger");
  }

  void fetch(Sip request) throws IOException {
    if (Reference.isIn(request) && !flaw.is("omits the fetch")) {
      Web.call(Reference.url(request), Map.of(), Optional.empty(), WAIT);
    }
  }

  @Override
  public void close() {
    scope.close();
  }
}
