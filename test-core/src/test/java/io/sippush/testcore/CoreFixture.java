package io.sippush.testcore;

import io.sippush.internal.sip.testing.ManualTimers;
import io.sippush.internal.sip.testing.Raw;
import io.sippush.internal.sip.testing.RawPeer;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;

/**
 * A core whose terminals and application server are bare sockets, and whose clock is moved by hand.
 */
abstract class CoreFixture {
  static final String BOB = "sip:bob@example.test";
  static final String PSA = "sip:psa@example.test";
  static final String MMS = ";+g.oma.pusheventapp=\"mms.ua\"";

  final RawPeer phone = new RawPeer();
  final RawPeer tablet = new RawPeer();
  final RawPeer server = new RawPeer();
  final ManualTimers clock = new ManualTimers();
  TestCore core;
  int port;

  void start(TestCore.Builder builder) throws IOException {
    builder.endpoint.timers(clock);
    core = builder.start();
    port = Integer.parseInt(core.uri().replaceFirst(".*:(\\d+).*", "$1"));
  }

  void start() throws IOException {
    start(TestCore.builder());
  }

  @AfterEach
  void stop() throws IOException {
    core.close();
    for (RawPeer peer : List.of(phone, tablet, server)) {
      peer.close();
    }
  }

  static String instance(RawPeer terminal) {
    return "urn:uuid:00000000-0000-4000-8000-%012d".formatted(terminal.port());
  }

  static String contact(RawPeer terminal) {
    return "Contact: <" + terminal.uri() + ">;+sip.instance=\"<" + instance(terminal) + ">\"";
  }

  /** Registers a terminal as Bob's, with these Contact parameters. */
  Raw register(RawPeer terminal, String parameters, String... headers) {
    return registerWith(
        terminal,
        Stream.concat(
                Stream.of(contact(terminal) + parameters, "Supported: gruu"),
                Arrays.stream(headers))
            .toArray(String[]::new));
  }

  Raw registerWith(RawPeer terminal, String... headers) {
    return terminal.ask(
        port,
        terminal.request(
            "REGISTER",
            "sip:example.test",
            "",
            Stream.concat(Stream.of("To: <" + BOB + ">"), Arrays.stream(headers))
                .toArray(String[]::new)));
  }

  /** Sends a request from the application server, and does not wait. */
  Raw send(String method, String uri, String... headers) {
    String request = server.request(method, uri, "", headers);
    server.send(port, request);
    return new Raw(request, "UDP", text -> {});
  }

  int ask(String method, String uri, String... headers) {
    return status(server.ask(port, server.request(method, uri, "", headers)));
  }

  Raw finalResponse() {
    return server.take(raw -> raw.startLine().matches("SIP/2.0 [2-6].*"));
  }

  /** Returns once the core has worked through all that this peer has sent. */
  void sync(RawPeer peer) {
    peer.ask(port, peer.request("OPTIONS", "sip:example.test", ""));
  }

  static int status(Raw response) {
    return Integer.parseInt(response.startLine().substring(8, 11));
  }
}
