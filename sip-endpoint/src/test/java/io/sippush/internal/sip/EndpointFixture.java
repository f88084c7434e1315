package io.sippush.internal.sip;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.SipResponse;
import io.sippush.internal.sip.testing.ManualTimers;
import io.sippush.internal.sip.testing.RawPeer;
import java.io.IOException;
import java.net.InetAddress;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;

/** An endpoint with a user agent on it, and a peer to talk to it by hand. */
abstract class EndpointFixture {
  /** Transactions last 64 times this, which a busy machine must not use up. */
  static final Duration USUAL_T1 = Duration.ofMillis(200);

  static final Duration QUICK_T1 = Duration.ofMillis(15);

  final RawPeer peer = new RawPeer();
  final ManualTimers clock = new ManualTimers();
  final BlockingQueue<IncomingRequest> incoming = new LinkedBlockingQueue<>();
  SipEndpoint endpoint;
  UserAgent agent;
  int port;

  @BeforeEach
  void open() throws IOException {
    reopen(settings -> {});
  }

  void reopen(Consumer<EndpointSettings> change) throws IOException {
    if (endpoint != null) {
      endpoint.close();
    }
    InetAddress loopback = InetAddress.getLoopbackAddress();
    EndpointSettings settings =
        new EndpointSettings("under-test")
            .listen(Addresses.anyPort(loopback))
            .trusted(loopback::equals)
            .t1(USUAL_T1)
            .timers(clock);
    change.accept(settings);
    endpoint = SipEndpoint.open(settings);
    agent = new UserAgent(endpoint, List.of("timer"));
    agent.on("OPTIONS", options -> options.respond(200));
    agent.on("MESSAGE", incoming::add);
    agent.on("INVITE", incoming::add);
    endpoint.start(agent);
    port = endpoint.listeners().get(0).bound().port();
  }

  @AfterEach
  void close() throws IOException {
    endpoint.close();
    peer.close();
  }

  <T> T onLoop(Supplier<T> task) {
    return endpoint.loop().call(task).join();
  }

  static SipRequest request(String method) {
    return SipRequest.initial(
        method, "sip:bob@example.test", "sip:psa@example.test", "sip:bob@example.test");
  }

  CompletableFuture<SipResponse> send(SipRequest request, String hop) {
    return onLoop(() -> endpoint.send(request, NextHop.of(SipUri.parse(hop))));
  }

  Exchange exchange(SipRequest request, String hop, Duration deadline) {
    return onLoop(() -> endpoint.via(NextHop.of(SipUri.parse(hop))).send(request, deadline));
  }

  void assertTablesDrain() {
    await()
        .atMost(Duration.ofSeconds(30))
        .untilAsserted(
            () ->
                assertThat(
                        onLoop(
                            () ->
                                List.of(
                                    endpoint.transactionCount(),
                                    endpoint.pending().size(),
                                    agent.sessionCount())))
                    .containsOnly(0));
  }
}
