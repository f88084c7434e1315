package io.sippush.testcore.conformance.internal;

import static io.sippush.testcore.conformance.Feature.OPTIONS;
import static io.sippush.testcore.conformance.Feature.PAGER;
import static io.sippush.testcore.conformance.Feature.SESSION;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sippush.testcore.conformance.Conformance;
import io.sippush.testcore.conformance.Finding;
import io.sippush.testcore.conformance.Report;
import io.sippush.testcore.conformance.Role;
import io.sippush.testcore.conformance.Verdict;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.StringReader;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import javax.xml.parsers.DocumentBuilderFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.w3c.dom.Document;
import org.w3c.dom.Element;
import org.xml.sax.InputSource;

/** What the runner makes of targets that are absent, partial or hostile, and how it reports. */
class RunnerTest {
  private static final Duration BRIEF = Duration.ofMillis(50);

  private static Finding finding(Report report, String id) {
    return report.findings().stream()
        .filter(finding -> finding.requirement().id().equals(id))
        .findFirst()
        .orElseThrow();
  }

  private static Document xml(Report report) throws Exception {
    return DocumentBuilderFactory.newInstance()
        .newDocumentBuilder()
        .parse(new InputSource(new StringReader(report.junitXml())));
  }

  @ParameterizedTest
  @CsvSource({"RECEIVER, no REGISTER came", "SENDER, nothing answers"})
  void targetThatIsNotThereNeitherPassesNorFails(Role role, String reason) throws Exception {
    List<String> said = new ArrayList<>();
    try (DatagramSocket deaf = new DatagramSocket(0, InetAddress.getByName("127.0.0.1"));
        Conformance runner =
            Conformance.of(role)
                .listen("127.0.0.1:0")
                .timeout(BRIEF)
                .patience(BRIEF)
                .silence(BRIEF)
                .onProgress(said::add)
                .open()) {
      Report report = runner.run("127.0.0.1:" + deaf.getLocalPort(), action -> {});

      assertThat(report.findings())
          .extracting(Finding::verdict)
          .doesNotContain(Verdict.PASSED, Verdict.FAILED, Verdict.WARNING);
      assertThat(report.items().values()).containsOnly(Verdict.NOT_RUN);
      assertThatThrownBy(report::assertPassed)
          .isInstanceOf(AssertionError.class)
          .hasMessageContaining(reason);
      assertThat(xml(report).getElementsByTagName("error").getLength()).isPositive();
      assertThat(said)
          .anyMatch(line -> line.contains("its core (outbound proxy) is " + runner.coreUri()));
    }
  }

  @Test
  void receiverThatRefusesEverythingPassesNoRefusal() throws IOException {
    Report report =
        ScriptedPeer.run(
            Role.RECEIVER,
            Flaw.does("", "refuses everything"),
            builder -> builder.only("PRA-8.1.1-1*", "pra-8.2.1.1-3a"));
    assertThat(report.findings())
        .extracting(Finding::verdict)
        .containsExactly(Verdict.NOT_RUN, Verdict.NOT_RUN, Verdict.NOT_RUN);
  }

  @Test
  void modeThatIsNotDeclaredDoesNotApplyAndTheOtherSatisfiesAppendixF() throws IOException {
    Report report = ScriptedPeer.run(Role.SENDER, Flaw.NONE, builder -> builder.supports(SESSION));
    assertThat(report.items())
        .containsExactly(
            Map.entry("SIPPUSH-PSA-S-001-M", Verdict.PASSED),
            Map.entry("SIPPUSH-PSA-S-002-O", Verdict.NOT_APPLICABLE),
            Map.entry("SIPPUSH-PSA-S-003-O", Verdict.PASSED),
            Map.entry("SIPPUSH-PSA-S-004-O", Verdict.NOT_APPLICABLE));
  }

  @Test
  void itemWithACaseLeftOutIsNotPassed() throws IOException {
    Report report =
        ScriptedPeer.run(Role.RECEIVER, Flaw.NONE, builder -> builder.skip("PRA-6.1-3"));
    assertThat(report.verdict()).isEqualTo(Verdict.PASSED);
    assertThat(report.items())
        .containsEntry("SIPPUSH-PRA-C-002-M", Verdict.NOT_RUN)
        .containsEntry("SIPPUSH-PRA-C-003-O", Verdict.PASSED);
  }

  @Test
  void runOfNothingButUnobservableCasesIsNoPass() throws IOException {
    assertThat(
            ScriptedPeer.run(Role.RECEIVER, Flaw.NONE, builder -> builder.only("PRA-9.3"))
                .verdict())
        .isEqualTo(Verdict.NOT_RUN);
  }

  @Test
  void brokenShouldIsAWarningAndAFailureOfItsOwnTypeInXml() throws Exception {
    Report report =
        ScriptedPeer.run(
            Role.RECEIVER,
            Flaw.without("", "OPTIONS", "User-Agent"),
            builder -> builder.only("PRA-5.1-9"));
    assertThat(report.verdict()).isEqualTo(Verdict.WARNING);
    assertThat(((Element) xml(report).getElementsByTagName("failure").item(0)).getAttribute("type"))
        .isEqualTo("SHOULD");
  }

  @Test
  void hostileTextStaysTextInEveryReport() throws Exception {
    String hostile = "</pre><script>alert(1)</script>]]>&\u001B[2J\u0000\u009B";
    Report report =
        ScriptedPeer.run(
            Role.RECEIVER,
            Flaw.edit("", "REGISTER", "mms.ua", hostile),
            builder -> builder.only("PRA-7.1.1", "PRA-9.2.1"));

    String shown = "</pre><script>alert(1)</script>]]>&\\x1b[2J\\x00\\x9b";
    assertThat(report.text()).contains(shown).matches("[ -~\n]*");
    assertThat(xml(report).getElementsByTagName("failure").item(0).getTextContent())
        .contains(shown);
    assertThat(report.html())
        .contains("&lt;script&gt;", "401 Unauthorized", "response=&quot;(hidden)")
        .doesNotContain("<script", "\u001B", "src=");
  }

  @ParameterizedTest
  @CsvSource({
    "reference, //127.0.0.1, //127.0.0.3, PSA-8.1.2-3c",
    "INVITE, c=IN IP4 127.0.0.1, c=IN IP4 127.0.0.3, PSA-8.2.3.2-1"
  })
  void hostThatTheTesterDidNotNameIsNotContacted(String place, String own, String other, String id)
      throws IOException {
    Report report =
        ScriptedPeer.run(
            Role.SENDER, Flaw.edit("", place, own, other), builder -> builder.only(id));
    assertThat(finding(report, id).verdict()).isEqualTo(Verdict.NOT_RUN);
    assertThat(finding(report, id).detail()).contains("127.0.0.3", "declare it as a media host");
  }

  @Test
  void triggerThatFailsEndsTheWaitAndIsNamed() throws IOException {
    try (Conformance runner =
            Conformance.of(Role.SENDER)
                .listen("127.0.0.1:0")
                .supports(PAGER)
                .only("PSA-8.1.2-1")
                .timeout(BRIEF)
                .silence(BRIEF)
                .patience(Duration.ofHours(1))
                .open();
        DatagramSocket deaf = new DatagramSocket(0, InetAddress.getByName("127.0.0.1"))) {
      Report report =
          runner.run(
              "127.0.0.1:" + deaf.getLocalPort(),
              action -> {
                throw new IOException("no such initiator");
              });
      assertThat(finding(report, "PSA-8.1.2-1").detail())
          .isEqualTo("the trigger failed: no such initiator");
    }
  }

  @Test
  void badSettingsAreRefusedWithTheirCause() {
    Conformance.Builder builder = Conformance.of(Role.SENDER);
    assertThatThrownBy(() -> builder.only("PRA-*")).hasMessageContaining("no case for a sender");
    assertThatThrownBy(() -> builder.user("sip:bob@example.test>\r\nX: y"))
        .hasMessageContaining("is not an identity");
    assertThatThrownBy(() -> builder.resources("a\"b"))
        .hasMessageContaining("is not a push resource");
    assertThatThrownBy(() -> builder.listen("0.0.0.0:5060")).hasMessageContaining("one address");
    assertThatThrownBy(() -> builder.proxy("sctp://127.0.0.1:5061")).hasMessageContaining("tcp://");
    assertThatThrownBy(() -> Conformance.of(Role.SENDER).proxy("tls://127.0.0.1:5061").open())
        .hasMessageContaining("needs a certificate");
    assertThatThrownBy(() -> builder.supports(OPTIONS)).hasMessageContaining("pager or session");
    assertThatThrownBy(() -> builder.skip("*").open()).hasMessageContaining("no case to run");
  }

  @Test
  void readersStopAtTheirLimits() throws IOException {
    assertThatThrownBy(() -> Sip.read(stream("OPTIONS " + "x".repeat(70_000))))
        .hasMessageContaining("header section");
    assertThatThrownBy(() -> Sip.read(stream("MESSAGE sip:a SIP/2.0\r\nl: 999999999999\r\n\r\n")))
        .hasMessageContaining("body");
    assertThat(
            Frame.read(stream("MSRP abcd SEND\r\n" + "x".repeat(2 << 20)))
                .orElseThrow()
                .isMalformed())
        .isTrue();
    Sip wide =
        Sip.request("OPTIONS", "sip:a", "sip:a", "sip:a")
            .with("Via", "SIP/2.0/UDP a;branch=z9hG4bK1")
            .with("Contact", '"' + "\\a".repeat(30_000));
    assertThatThrownBy(() -> Grammar.request(wide))
        .isInstanceOf(Stop.class)
        .hasMessageContaining("well-formed Contact");
  }

  @Test
  void compactFoldedAndMixedCaseHeadersAreLegal() {
    Sip message =
        Sip.read(
            "MESSAGE sip:bob@example.test SIP/2.0\r\nv: SIP/2.0/TCP [2001:db8::1]:5060 ;branch=z9hG4bK1;received=2001:db8::2\r\nMAX-FORWARDS : 70\r\nf: \"A, \\\"<B>\" <sip:psa@example.test> ; tag=1\r\n"
                + "t: sip:bob@example.test\r\ni: 1\r\ncseq: 1  MESSAGE\r\na: *;audio,\r\n *;+G.OMA.pusheventapp = \"x-wap-application:mms.ua\"\r\nl: 0\r\n\r\n");
    Grammar.initial(message);
    assertThat(Tags.in(message, "Accept-Contact")).containsExactly("mms.ua");
    assertThat(
            Value.sameUri(
                "SIP:bob@Example.Test;gr=urn%3Auuid%3AA;transport=tcp",
                "sip:bob@example.test;gr=urn:uuid:a"))
        .isTrue();
    assertThat(Value.sameUri("sip:Bob@example.test", "sip:bob@example.test")).isFalse();
  }

  private static InputStream stream(String text) {
    return new ByteArrayInputStream(text.getBytes(ISO_8859_1));
  }
}
