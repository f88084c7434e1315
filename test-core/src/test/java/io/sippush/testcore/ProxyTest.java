package io.sippush.testcore;

import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.internal.sip.testing.Raw;
import io.sippush.internal.sip.testing.RawPeer;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ProxyTest extends CoreFixture {
  @BeforeEach
  void registerTwoTerminals() throws IOException {
    start(TestCore.builder().implicitSet(BOB, "tel:+1555"));
    register(phone, MMS);
    register(tablet, ";+g.oma.pusheventapp=\"wml.ua\"");
  }

  @ParameterizedTest
  @CsvSource({"486,200,200", "500,404,404", "404,603,603", "503,503,500", "302,404,302"})
  void forkedRequestGetsTheBestResponse(int first, int second, int best) {
    Raw request = send("MESSAGE", "tel:+1555");
    Raw forwarded = phone.take("MESSAGE");
    forwarded.respond(first + " First");
    sync(phone);
    tablet.take("MESSAGE").respond(second + " Second");

    Raw response = finalResponse();
    assertThat(status(response)).isEqualTo(best);
    assertThat(response.headers("Via"))
        .singleElement()
        .asString()
        .startsWith(request.header("Via"));
    assertThat(forwarded.headers("Via")).hasSize(2);
    assertThat(forwarded.header("Max-Forwards")).isEqualTo("69");
    assertThat(forwarded.header("P-Called-Party-ID")).isEqualTo("<tel:+1555>");
  }

  @Test
  void gruuAndCallerPreferencesEachPickOneTerminal() {
    send("MESSAGE", BOB + ";gr=" + instance(tablet), "Subject: gruu");
    send("MESSAGE", BOB, "Accept-Contact: *" + MMS + ";require", "Subject: accept");
    send("MESSAGE", BOB, "Reject-Contact: *" + MMS, "Subject: reject");
    assertThat(ask("MESSAGE", BOB, "Accept-Contact: *;+g.oma.pusheventapp=\"loc.ua\";require"))
        .isEqualTo(480);
    sync(phone);
    sync(tablet);

    assertThat(phone.waiting("MESSAGE"))
        .extracting(raw -> raw.header("Subject"))
        .containsExactly("accept");
    assertThat(tablet.waiting("MESSAGE"))
        .extracting(raw -> raw.header("Subject"))
        .containsExactly("gruu", "reject");
  }

  @Test
  void requestsThatCannotGoOnAreAnswered() {
    assertThat(ask("MESSAGE", "sip:alice@example.test")).isEqualTo(480);
    assertThat(ask("MESSAGE", "sip:alice@elsewhere.test")).isEqualTo(404);
    assertThat(ask("MESSAGE", BOB, "Max-Forwards: 0")).isEqualTo(483);
    assertThat(ask("MESSAGE", BOB, "Proxy-Require: magic")).isEqualTo(420);
  }

  @Test
  void firstAnswerCancelsTheOtherBranchAndTheDialogFollowsRecordRoute() {
    Raw invite = send("INVITE", BOB);
    Raw ringing = tablet.take("INVITE");
    ringing.respond("180 Ringing");
    server.take("SIP/2.0 180");
    Raw answered = phone.take("INVITE");
    answered.respond("200 OK");
    Raw ok = finalResponse();

    assertThat(tablet.take("CANCEL").header("Via")).isEqualTo(ringing.header("Via"));
    assertThat(answered.header("Record-Route")).contains("127.0.0.1:" + port).endsWith(";lr>");
    for (String method : List.of("ACK", "BYE")) {
      send(
          method,
          phone.uri(),
          "Route: " + answered.header("Record-Route"),
          "To: " + ok.header("To"),
          "Call-ID: " + invite.header("Call-ID"));
      assertThat(phone.take(method).headers("Route")).isEmpty();
    }
  }

  @Test
  void everyAnswerToAnInviteGoesUpstream() {
    send("INVITE", BOB);
    phone.take("INVITE").respondWith("200 OK", "phone", "");
    tablet.take("INVITE").respondWith("200 OK", "tablet", "");
    assertThat(List.of(finalResponse(), finalResponse()))
        .extracting(ok -> ok.find("To: .*tag=(\\w+)"))
        .containsExactlyInAnyOrder("phone", "tablet");
  }

  @Test
  void cancelReachesEveryBranch() {
    Raw invite = send("INVITE", BOB);
    send("CANCEL", BOB, "Via: " + invite.header("Via"), "Call-ID: " + invite.header("Call-ID"));
    for (RawPeer terminal : List.of(phone, tablet)) {
      Raw branch = terminal.take("INVITE");
      branch.respond("100 Trying");
      terminal.take("CANCEL").respond("200 OK");
      branch.respond("487 Request Terminated");
      terminal.take("ACK");
    }
    assertThat(server.take("SIP/2.0 487").header("CSeq")).isEqualTo("1 INVITE");
  }

  @ParameterizedTest
  @CsvSource({"tel:+1555,tel:+1555", "sip:alice@example.test,sip:bob@example.test"})
  void terminalIsAssertedAsWhatItRegistered(String preferred, String asserted) {
    core.attach(PSA, server.uri());
    phone.send(
        port,
        phone.request(
            "OPTIONS",
            PSA,
            "",
            "P-Preferred-Identity: <" + preferred + ">",
            "P-Asserted-Identity: <" + PSA + ">"));
    Raw options = server.take("OPTIONS");
    assertThat(options.headers("P-Asserted-Identity")).containsExactly("<" + asserted + ">");
    assertThat(options.headers("P-Preferred-Identity")).isEmpty();
  }
}
