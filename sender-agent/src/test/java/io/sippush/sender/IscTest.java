package io.sippush.sender;

import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.gruu.Identity;
import io.sippush.internal.sip.testing.Raw;
import io.sippush.internal.sip.testing.RawPeer;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class IscTest extends SenderFixture {
  private static final String ICSI = "urn:urn-7:3gpp-service.ims.icsi.omapush";

  @Test
  void serviceAndChargingHeadersAreAsAppendixDHasThem() throws IOException {
    restart(
        builder ->
            builder
                .icsi(ICSI)
                .iari("urn:urn-7:a")
                .originatingIoi("example.test")
                .advertise("203.0.113.7"));
    Delivery delivery = sender.send(push(BOB, 1).mode(Mode.SESSION).build());
    Raw invite = core.take("INVITE");
    invite.respond("403 No");

    String tags =
        ";+g.oma.pusheventapp=\"mms.ua\";+g.3gpp.icsi-ref=\"urn%3Aurn-7%3A3gpp-service.ims.icsi.omapush\";+g.3gpp.iari-ref=\"urn%3Aurn-7%3Aa\"";
    assertThat(invite.header("Accept-Contact")).isEqualTo("*" + tags + ";require");
    assertThat(invite.header("Contact")).isEqualTo("<sip:psa@203.0.113.7:" + port + ">" + tags);
    assertThat(invite.text())
        .contains(
            "P-Asserted-Service: " + ICSI + "\r\n",
            " 203.0.113.7:" + port + ";branch",
            "c=IN IP4 203.0.113.7");
    assertThat(invite.header("P-Charging-Vector"))
        .isEqualTo(
            "icid-value="
                + delivery.result().join().attempts().get(0).chargingId().orElseThrow()
                + ";orig-ioi=example.test");
  }

  @Test
  void origGoesOnTheLastRouteOfAPushAndNeverOnASubscribe() throws IOException {
    restart(builder -> builder.route("sip:edge.test", "sip:scscf.test;lr").originating(true));
    sender.watch(Identity.of(BOB));
    sender.send(push(BOB, 1).build());

    assertThat(core.take("MESSAGE").headers("Route"))
        .containsExactly("<sip:edge.test;lr>", "<sip:scscf.test;lr;orig>");
    assertThat(core.take("SUBSCRIBE").headers("Route"))
        .containsExactly("<sip:edge.test;lr>", "<sip:scscf.test;lr>");
  }

  @Test
  void theRouteCountsTowardThe1300Bytes() throws IOException {
    restart(builder -> builder.originating(true));
    sender.send(push("sip:a@example.test", 500).build());
    Raw probe = core.take("MESSAGE");
    int largest = 1800 - probe.text().length();
    sender.send(push("sip:b@example.test", largest).build());
    sender.send(push("sip:c@example.test", largest + 1).build());

    assertThat(probe.header("Route")).isEqualTo("<" + core.uri() + ";lr;orig>");
    assertThat(core.take("MESSAGE sip:b").text()).hasSize(1300);
    assertThat(core.take("MESSAGE sip:c").text()).contains("external-body");
  }

  @Test
  void theUsersOwnScscfComesFirstAndTheCoreWhenThatFails() throws IOException {
    restart(builder -> builder.preferServingCscf(true));
    try (RawPeer scscf = new RawPeer()) {
      core.ask(
          port,
          core.request(
              "REGISTER", "sip:psa", "", "To: <" + BOB + ">", "Contact: <" + scscf.uri() + ">"));
      scscf.take("SUBSCRIBE");
      sender.send(push(BOB, 1).build());
      Raw first = scscf.take("MESSAGE");
      first.respond("503 Overloaded");

      assertThat(first.header("Route")).isEqualTo("<" + scscf.uri() + ";lr>");
      assertThat(core.take("MESSAGE").header("Push-ID")).isEqualTo(first.header("Push-ID"));
    }
  }

  @Test
  void statisticsCountUsersSubscriptionsAndWhatEachCoreHas() {
    register(BOB, 600);
    register("sip:alice@example.test", 0);
    accept().send("");
    sender.send(push(BOB, 7).build());
    core.take("MESSAGE");

    assertThat(sender.statistics().join())
        .isEqualTo(
            new Statistics(
                List.of(new Statistics.Core("udp://" + core.hostPort(), Optional.empty(), 1, 7, 2)),
                1,
                1,
                1,
                0));
  }
}
