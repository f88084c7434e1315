package io.sippush.testcore;

import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.internal.sip.testing.Raw;
import java.io.IOException;
import java.util.Arrays;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class NotifierTest extends CoreFixture {
  @BeforeEach
  void startWithAnAlias() throws IOException {
    start(TestCore.builder().implicitSet(BOB, "tel:+1555"));
  }

  private Raw subscribe(String... headers) {
    send(
        "SUBSCRIBE",
        BOB,
        Stream.concat(
                Stream.of("Event: reg", "Call-ID: s", "Contact: <" + server.uri() + ">"),
                Arrays.stream(headers))
            .toArray(String[]::new));
    return finalResponse();
  }

  private Raw notified() {
    Raw notify = server.take("NOTIFY");
    notify.respond("200 OK");
    return notify;
  }

  @Test
  void fullStateComesFirstAndThenEachChange() {
    register(phone, MMS);
    subscribe("Expires: 600");
    Raw first = notified();
    assertThat(first.header("Subscription-State")).isEqualTo("active;expires=600");
    assertThat(first.body())
        .contains(
            "version=\"0\" state=\"full\"",
            "aor=\"" + BOB,
            "aor=\"tel:+1555\"",
            "<uri>" + phone.uri() + "</uri>",
            "name=\"+g.oma.pusheventapp\">\"mms.ua\"<",
            "pub-gruu uri=\"" + BOB + ";gr=" + instance(phone));

    register(tablet, "");
    assertThat(notified().body())
        .contains("version=\"1\" state=\"partial\"", "event=\"registered\"", tablet.uri())
        .doesNotContain(phone.uri());
    register(tablet, ";expires=0");
    assertThat(notified().body())
        .contains("state=\"terminated\" event=\"unregistered\"", "id=\"r0\" state=\"active\"");
    core.deregister(BOB);
    assertThat(notified().body())
        .contains("version=\"3\"", "event=\"deactivated\"", "id=\"r0\" state=\"terminated\"");
  }

  @Test
  void subscriptionIsRefreshedAndRunsOut() {
    String to = "To: " + subscribe("Expires: 60").header("To");
    assertThat(notified().body()).contains("state=\"init\"");
    subscribe(to, "CSeq: 2 SUBSCRIBE", "Expires: 100");
    assertThat(notified().header("Subscription-State")).isEqualTo("active;expires=100");

    clock.advance(100);
    assertThat(notified().header("Subscription-State")).isEqualTo("terminated;reason=timeout");
    assertThat(status(subscribe(to, "CSeq: 3 SUBSCRIBE"))).isEqualTo(481);
  }

  @Test
  void subscriberThatAnswers481LosesItsSubscription() {
    String to = "To: " + subscribe().header("To");
    server.take("NOTIFY").respond("481 Gone");
    sync(server);
    assertThat(status(subscribe(to, "CSeq: 2 SUBSCRIBE"))).isEqualTo(481);
  }

  @Test
  void restartForgetsEverythingAndTellsNobody() {
    register(phone, "");
    String to = "To: " + subscribe().header("To");
    notified();
    core.restart();
    assertThat(ask("MESSAGE", BOB)).isEqualTo(480);
    assertThat(status(subscribe(to, "CSeq: 2 SUBSCRIBE"))).isEqualTo(481);
    assertThat(server.waiting("NOTIFY")).isEmpty();
  }

  @Test
  void otherEventsAndDomainsAreRefused() {
    assertThat(ask("SUBSCRIBE", BOB, "Event: presence")).isEqualTo(489);
    assertThat(ask("SUBSCRIBE", "sip:bob@elsewhere.test", "Event: reg")).isEqualTo(404);
  }
}
