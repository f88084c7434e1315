package io.sippush.sender;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.sun.net.httpserver.HttpServer;
import io.sippush.internal.sip.testing.Raw;
import io.sippush.internal.sip.testing.RawPeer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class NegotiationTest extends SenderFixture {
  private static final String TAG = ";+g.oma.pusheventapp=\"mms.ua\"";

  private Raw options(String... headers) {
    return core.ask(port, core.request("OPTIONS", "sip:psa@example.test", "", headers));
  }

  @Test
  void theAnswerHasTheResourcesInCommonAndTheGruuIsUsedFromThenOn() {
    Raw ok = negotiate(PHONE, "loc.ua,x-wap-application:mms.ua");
    sender.send(push(BOB, 1).build());

    assertThat(ok.header("Contact")).isEqualTo("<sip:psa@example.test>" + TAG);
    assertThat(ok.header("Accept")).contains("message/external-body", "application/rdf+xml");
    assertThat(ok.header("Allow"))
        .isEqualTo("INVITE, ACK, CANCEL, BYE, UPDATE, OPTIONS, REGISTER, NOTIFY");
    core.take("MESSAGE " + PHONE + " SIP/2.0");
  }

  @Test
  void withNothingInCommonTheTagIsLeftOut() {
    assertThat(negotiate(PHONE, "loc.ua").header("Contact")).isEqualTo("<sip:psa@example.test>");
  }

  @Test
  void withoutATrustedIdentityItIsForbidden() throws IOException {
    assertThat(options("Contact: <" + PHONE + ">" + TAG).startLine()).contains("403");
    assertThat(
            options("Accept-Contact: *" + TAG, "P-Preferred-Identity: <" + BOB + ">").startLine())
        .contains("403");
    restart(builder -> builder.trustedUsers(user -> false));
    assertThat(negotiate(PHONE, "mms.ua").startLine()).contains("403");
    assertThat(presence(BOB).state()).isEqualTo(Presence.State.UNKNOWN);
  }

  @Test
  void byDefaultOnlyTheCoresAddressIsTrusted() throws IOException {
    try (RawPeer stranger = new RawPeer("127.0.0.2")) {
      assertThat(
              stranger
                  .ask(port, stranger.request("REGISTER", "sip:psa", "", "To: <" + BOB + ">"))
                  .startLine())
          .contains("403");
    }
    assertThat(news).isEmpty();
  }

  @Test
  void aKeepAliveGets200AndTeachesUsNothing() {
    assertThat(options("P-Asserted-Identity: <sip:scscf.example.test>").startLine())
        .contains("200");
    assertThat(options().startLine()).contains("200");
    assertThat(news).isEmpty();
  }

  @Test
  void anotherUsersGruuIsNotStored() {
    negotiate("sip:alice@example.test;gr=urn:uuid:1", "mms.ua");
    assertThat(gruus(BOB)).containsExactly("none");
  }

  @Test
  void whereRegEventNamesNoTerminalsOneThatHasLeftIsFoundOutByItsAnswer() {
    register(BOB, 600);
    Notifier notifier = accept();
    negotiate(PHONE, "mms.ua");
    negotiate(TABLET, "mms.ua");
    advance(31);
    notifier.send(full(contact(1, "active", "")));
    Delivery delivery = sender.send(push(BOB, 1).build());
    core.take("MESSAGE " + PHONE).respond("200 OK");
    core.take("MESSAGE " + TABLET).respond("480 Gone");

    assertThat(delivery.result().join().attempts())
        .extracting(attempt -> attempt.outcome().getClass().getSimpleName())
        .containsExactly("Delivered", "Unavailable");
    assertThat(gruus(BOB)).containsExactly(PHONE);
  }

  @Test
  void whenTheOnlyGruuIsStaleThePublicIdentityIsTried() {
    registerAnswered(
        600,
        "Contact: <sip:192.0.2.1>;pub-gruu=\""
            + PHONE
            + "\";temp-gruu=\"sip:tgruu.1@example.test;gr\"");
    negotiate("sip:tgruu.1@example.test;gr", "mms.ua");
    Delivery delivery = sender.send(push(BOB, 1).build());
    core.take("MESSAGE sip:tgruu.1@").respond("404 Not Found");
    core.take("MESSAGE " + BOB + " ").respond("200 OK");
    assertThat(delivery.result().join().outcome()).isInstanceOf(Outcome.Delivered.class);
  }

  @Test
  void theProfileIsFetchedOnceNeverDelaysTheAnswerAndOnlyAdvises() throws Exception {
    CompletableFuture<byte[]> profile = new CompletableFuture<>();
    AtomicInteger fetches = new AtomicInteger();
    HttpServer web =
        HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    web.createContext(
        "/",
        exchange -> {
          fetches.incrementAndGet();
          exchange.sendResponseHeaders(200, profile.join().length);
          exchange.getResponseBody().write(profile.join());
          exchange.close();
        });
    web.start();
    try {
      String reference =
          "Content-Type: message/external-body; access-type=\"URL\"; URL=\"http://127.0.0.1:"
              + web.getAddress().getPort();
      negotiate(PHONE, "mms.ua", reference + "/refused-by-the-guard\"");
      restart(builder -> builder.allowOutbound("127.0.0.1"));
      assertThat(negotiate(PHONE, "mms.ua", reference + "/p.rdf\"").startLine()).contains("200");
      negotiate(PHONE, "mms.ua", reference + "/p.rdf\"");
      profile.complete(
          "<RDF><a><Model>M1</Model><Push-MsgSize>10</Push-MsgSize><Push-Accept><Bag><li>Text/Plain</li></Bag></Push-Accept></a></RDF>"
              .getBytes(UTF_8));
      await().until(() -> presence(BOB).terminals().get(0).profile().isPresent());
      sender.send(push(BOB, 11).build());

      assertThat(presence(BOB).terminals().get(0).profile().orElseThrow().accept())
          .containsExactly("text/plain");
      assertThat(core.take("MESSAGE").header("Content-Type")).startsWith("message/external-body");
      assertThat(fetches).hasValue(1);
    } finally {
      profile.complete(new byte[1]);
      web.stop(0);
    }
  }
}
