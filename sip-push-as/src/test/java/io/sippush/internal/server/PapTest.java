package io.sippush.internal.server;

import static java.util.Objects.requireNonNullElse;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PapTest {
  private static final AtomicInteger IDS = new AtomicInteger();
  private static final String AWAY = "<address address-value=\"sip:away@example.test\"/>";
  private static Rig rig;
  private static Rig.Phone carol;

  @BeforeAll
  static void start(@TempDir Path folder) throws Exception {
    rig = new Rig(folder, "pap: {country-code: 1}");
    carol = rig.register("carol");
    rig.call("PUT /admin/v1/aliases/carol@example.com:7874?uri=sip:carol@example.test");
    rig.call("PUT /admin/v1/aliases/PIN1?uri=sip:carol@example.test");
  }

  @AfterAll
  static void stop() {
    rig.close();
  }

  private static String to(String address) {
    return "<address address-value=\"" + address + "\"> </address>";
  }

  private static String push(String attributes, String children, String headers, String content) {
    String id = attributes.contains("push-id") ? "" : "push-id=\"p" + IDS.incrementAndGet() + "\" ";
    return ("--b\nContent-Type: application/xml\n\n<!DOCTYPE pap PUBLIC \"-//OMA//DTD PAP 2.1//EN\" \"x\">"
            + "<pap><push-message %s>%s</push-message></pap>\n--b\nContent-Type: text/plain\n%s\n%s\n--b--")
        .formatted(id + attributes, children, headers, content);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "WAPPUSH=+15555550100/TYPE=PLMN@ppg.example.com",
        "wappush=15555550100/type=plmn@copied.from.a.manual",
        "WAPPUSH=05555550100/TYPE=PLMN@h",
        "WAPPUSH=0015555550100/TYPE=PLMN@h",
        "WAPPUSH=sip%3Acarol%40example.test/TYPE=URI@h",
        "WAPPUSH=carol%40example.com%3A7874/TYPE=USER@h",
        "PIN1"
      })
  void everyFormOfAddressReachesTheUserAndIsEchoed(String address) throws Exception {
    Rig.Answer answer = rig.pap(push("", to(address) + to(address), "", address));
    assertThat(answer.all("code")).containsExactly("1001");
    assertThat(carol.take().text()).isEqualTo(address);
    String query =
        "<pap><statusquery-message push-id=\"" + answer.all("push-id").get(0) + "\"/></pap>";
    assertThat(rig.pap(query).all("address-value")).containsExactly(address);
  }

  @ParameterizedTest
  @CsvSource({
    "x-wap-application:mms.ua,mms.ua",
    "mms.ua,mms.ua",
    "4,mms.ua",
    "http://www.example.com:wml.ua,wml.ua"
  })
  void theApplicationIdMayBeInThePartOrInTheHttpHeader(String id, String app) throws Exception {
    rig.pap(
        push(
                "",
                to("PIN1"),
                "X-Wap-Application-Id: " + id + "\nContent-Encoding: binary\nX-Other: 1\n",
                "x")
            .replace("\n", "\r\n"));
    assertThat(carol.take().app()).isEqualTo(app);
    rig.call(
        null,
        "POST /pap?username=alerts&password=alerts-secret&smsc=any",
        push("", to("PIN1"), "", "x"),
        "Content-Type",
        Rig.MULTIPART,
        "X-WAP-Application-Id",
        id);
    assertThat(carol.take().app()).isEqualTo(app);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "| <address address-value='WAPPUSH=192.0.2.1/TYPE=IPV4@h'/> | 2002 | TYPE=IPv4",
        "| <address address-value='WAPPUSH=mailto%3Aa%40b/TYPE=URI@h'/> | 2002 | mailto",
        "| <address address-value='nobody'/> | 2003 | nobody",
        "| <quality-of-service network='gsm' network-required='true'/> | 3009 | gsm",
        "| <quality-of-service bearer='sms' bearer-required='true'/> | 3010 | sms",
        "| <quality-of-service network='gsm' bearer='sms'/> | 1001 | Accepted",
        "| <quality-of-service priority='urgent'/> | 2000 | priority",
        "deliver-after-timestamp='2013-09-31T13:30:00z' | | 1001 | Accepted",
        "deliver-before-timestamp='2013-09-31T13:30:00z' | | 2000 | deliver-before-timestamp",
        "ppg-notify-requested-to='http://127.0.0.2/' | | 2000 | ppg-notify-requested-to",
        "push-id='new' replace-push-id='never' | | 2004 | push"
      })
  void theCodeAndTheDescriptionSayWhatIsWrong(
      String attributes, String child, String code, String words) throws Exception {
    String children = requireNonNullElse(child, "");
    Rig.Answer answer =
        rig.pap(
            push(
                requireNonNullElse(attributes, ""),
                (children.contains("<address") ? "" : AWAY) + children,
                "",
                "x"));
    assertThat(answer.body()).contains("<push-response", "PAP 2.1");
    assertThat(answer.all("code")).containsExactly(code);
    assertThat(answer.all("desc").get(0)).contains(words);
  }

  @ParameterizedTest
  @ValueSource(ints = {10, 100_000})
  void aRequestThatBreaksAfterItsContentBeginsIsNotAccepted(int size) throws Exception {
    String whole = push("push-id='cut'", AWAY, "", "x".repeat(size));
    assertThat(rig.pap(whole.replace("\n--b--", "")).all("code")).containsExactly("2000");
    assertThat(rig.pap(whole.replace("--b--", "--b\n\nthird\n--b\n\nfourth\n--b--")).all("code"))
        .containsExactly("2000");
    assertThat(rig.pap("<pap><statusquery-message push-id='cut'/></pap>").all("code"))
        .containsExactly("2004");
    assertThat(rig.pap("<pap><push").body()).contains("<badmessage-response");
  }

  @Test
  void theNotificationHasTheVersionTheMethodUsedAndTheReply() throws Exception {
    String notify =
        "ppg-notify-requested-to='" + rig.notifyUrl() + "' progress-notes-requested='true'";
    String content = "y".repeat(200_000);
    assertThat(
            rig.pap(
                    push(
                        notify,
                        to("+15555550100")
                            + "<quality-of-service delivery-method='preferconfirmed' bearer='IP' bearer-required='true'/>",
                        "",
                        content))
                .all("stage"))
        .containsExactly("stored");
    assertThat(carol.take().text()).isEqualTo(content);
    assertThat(rig.notification())
        .contains(
            "PAP 2.1",
            "message-state=\"delivered\"",
            "code=\"1000\"",
            "\"+15555550100\"",
            "delivery-method=\"confirmed\"",
            "bearer=\"IP\" bearer-required=\"true\"");
    rig.pap(
        push(
            notify,
            to("PIN1") + "<quality-of-service delivery-method='confirmed-with-response'/>",
            "Content-Language: de\n",
            "Frage"));
    assertThat(carol.take().language()).contains("de");
    assertThat(rig.notification()).contains("\r\n\r\nthanks\r\n").doesNotContain("carol");
  }

  @Test
  void ourSamplesTellOneStory() throws Exception {
    assertThat(sample("push.mime").all("code")).containsExactly("1001");
    assertThat(sample("push.mime").all("code")).containsExactly("2007");
    await()
        .until(
            () ->
                rig.call("GET /v1/pushes/1@example.test")
                    .at("/recipients/0/attempt-count")
                    .equals("1"));
    assertThat(sample("status.xml").all("message-state")).containsExactly("pending");
    assertThat(sample("replace.mime").all("code")).containsExactly("1001");
    assertThat(sample("status.xml").all("message-state")).containsExactly("cancelled");
    await().until(() -> sample("cancel.xml").all("code").equals(List.of("1000")));
    assertThat(sample("capabilities.xml").all("code")).containsExactly("3008");
    rig.register("bob");
    assertThat(sample("capabilities.xml").body())
        .contains("code=\"1000\"", "<rdf:li>x-wap-application:mms.ua</rdf:li>");
    Rig.Answer stranger =
        rig.pap(
            "<pap><statusquery-message push-id='1@example.test'>"
                + AWAY
                + "</statusquery-message></pap>");
    assertThat(stranger.all("code")).containsExactly("2003");
  }

  private static Rig.Answer sample(String name) throws Exception {
    return rig.pap(Files.readString(Rig.ROOT.resolve("samples/pap").resolve(name)));
  }
}
