package io.sippush.internal.sip;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.sip.dispatch.Load;
import io.sippush.internal.sip.dispatch.Selector;
import io.sippush.internal.sip.message.SipResponse;
import io.sippush.internal.sip.testing.NameServer;
import io.sippush.internal.sip.testing.RawPeer;
import io.sippush.internal.sip.transport.Transport;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class EndpointLimitsTest extends EndpointFixture {
  private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();
  private static final List<Transport> UDP = List.of(Transport.UDP);

  @Test
  void aMessageThatNeverEndsClosesItsConnection() throws IOException {
    reopen(settings -> settings.t1(QUICK_T1));
    try (Socket slow = new Socket(LOOPBACK, port)) {
      slow.setSoTimeout(20_000);
      RawPeer.write(slow, "MESSAGE sip:bob@example.test SIP/2.0\r\n");
      assertThat(slow.getInputStream().read()).isEqualTo(-1);
    }
  }

  @Test
  void atMost8MebibytesWaitForAPeerThatDoesNotRead() throws IOException {
    reopen(settings -> settings.t1(Duration.ofSeconds(1)));
    try (ServerSocket deaf = new ServerSocket(0, 1, LOOPBACK)) {
      String hop = "sip:127.0.0.1:" + deaf.getLocalPort() + ";transport=tcp";
      String padding = "x".repeat(60_000);
      // 18 MB, since the kernel takes some megabytes too.
      List<CompletableFuture<SipResponse>> sent =
          Stream.generate(() -> send(request("MESSAGE").with("Subject", padding), hop))
              .limit(300)
              .toList();
      assertThatThrownBy(sent.get(299)::join).hasMessageContaining("not taking what we send");
      assertThat(sent.subList(0, 135)).noneMatch(CompletableFuture::isDone);
    }
  }

  @Test
  void a503KeepsRequestsFromACoreForAtMostFiveMinutes() {
    Cores cores =
        new Cores(
            endpoint,
            new Cores.Settings(
                List.of(SipUri.parse(peer.uri())),
                Selector.ORDERED,
                new Load.Limits(9, Long.MAX_VALUE, 0),
                "sip:psa@example.test"));
    Cores.Routing routing = Cores.Routing.PLAIN;
    Supplier<CompletableFuture<SipResponse>> message =
        () -> cores.route(routing).send(request("MESSAGE"), Duration.ofHours(1)).response();
    CompletableFuture<SipResponse> refused = onLoop(message);
    peer.take("MESSAGE").respond("503 Busy", "Retry-After: 3600");
    refused.join();
    clock.advance(299);
    assertThat(onLoop(message).join().seconds("Retry-After")).contains(Duration.ofSeconds(1));
    clock.advance(1);
    CompletableFuture<SipResponse> taken = onLoop(message);
    peer.take("MESSAGE").respond("200 OK");
    assertThat(taken.join().status()).isEqualTo(200);
  }

  @Test
  void aNameHasAtMost32Addresses() throws IOException {
    try (NameServer server = new NameServer()) {
      for (int n = 1; n <= 33; n++) {
        server.add("many.test. A 127.0.0." + n);
      }
      Dns dns = new Dns(List.of(server.address()));
      assertThat(dns.locate(SipUri.parse("sip:many.test:5060"), UDP)).hasSize(32);
    }
  }

  @Test
  void theLast1024NamesAreRemembered() {
    Locator locator = new Locator(new Dns(List.of()), UDP, endpoint.loop(), clock);
    IntFunction<Object> answer = n -> locator.locate(SipUri.parse("sip:127.0.0.1:" + n));
    Object first = answer.apply(1);
    IntStream.rangeClosed(2, 1024).forEach(answer::apply);
    assertThat(answer.apply(1)).isSameAs(first);
    IntStream.rangeClosed(2, 1025).forEach(answer::apply);
    assertThat(answer.apply(1)).isNotSameAs(first);
  }
}
