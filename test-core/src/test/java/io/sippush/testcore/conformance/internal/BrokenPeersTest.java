package io.sippush.testcore.conformance.internal;

import static io.sippush.testcore.conformance.internal.Flaw.does;
import static io.sippush.testcore.conformance.internal.Flaw.edit;
import static io.sippush.testcore.conformance.internal.Flaw.omits;
import static io.sippush.testcore.conformance.internal.Flaw.without;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import io.sippush.testcore.conformance.Conformance;
import io.sippush.testcore.conformance.Finding;
import io.sippush.testcore.conformance.Report;
import io.sippush.testcore.conformance.Requirement;
import io.sippush.testcore.conformance.Role;
import io.sippush.testcore.conformance.Verdict;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Every case fails against a peer that is broken in its one way, and no other case does. */
class BrokenPeersTest {
  private static final Duration SILENCE = Duration.ofSeconds(4);
  private static final ExecutorService POOL = Executors.newFixedThreadPool(12);

  private static final List<Flaw> RECEIVERS =
      List.of(
          omits("PRA-6.1-refresh", "the refresh"),
          omits("PRA-5.1-1", "OPTIONS"),
          omits("PRA-5.1-change", "second OPTIONS"),
          omits("PRA-8.1.1-4", "the fetch"),
          omits("PRA-8.2.3.2-bind", "the binding"),
          omits("PRA-8.2.3.2-report", "the REPORT"),
          omits("PRA-8.2.1.2-3", "the release"),
          without("PRA-6.1-1", "REGISTER", "Max-Forwards"),
          edit("PRA-6.1-1", "REGISTER", "(From: <[^>]+)>(;tag=\\w+)", "$1$2>"),
          edit("PRA-6.1-2", "REGISTER", ",wml.ua", ""),
          without("PRA-6.1-3", "REGISTER", "Require"),
          edit("PRA-6.1-4", "REGISTER", ";\\+sip", ";pub-gruu=\"sip:bob@example.test;gr=1\";+sip"),
          edit("PRA-6.1-6", "REGISTER", "\"<(urn[^>]+)>\"", "\"$1\""),
          without("PRA-6.1-7", "REGISTER", "Supported", "PRA-6.1-4"),
          edit("PRA-7.1.1", "REGISTER", ",wml.ua", ", wml.ua"),
          does("PRA-9.2.1", "has another password"),
          without("PRA-6.1-refresh", "refresh", "Require"),
          edit("PRA-6.1-drop-1", "drop", "Expires: 3600", "Expires: 0"),
          edit("PRA-6.1-drop-2", "drop", "mms.ua", "mms.ua,wml.ua"),
          without("PRA-6.1-drop-3", "drop", "Require"),
          edit("PRA-6.1-leave-1", "leave", "REGISTER sip:", "REGISTER sip:bob@"),
          edit("PRA-6.1-leave-2", "leave", "Expires: 0", "Expires: 1"),
          edit("PRA-5.1-1", "OPTIONS", "branch=z9hG4bK", "branch="),
          edit("PRA-5.1-2", "OPTIONS", "OPTIONS sip:psa@", "OPTIONS sip:"),
          edit("PRA-5.1-4", "OPTIONS", "(;gr=[^>]+)>", ">$1"),
          edit("PRA-5.1-5", "OPTIONS", ",wml.ua", ""),
          without("PRA-5.1-6", "OPTIONS", "Accept-Contact"),
          without("PRA-5.1-7", "OPTIONS", "Supported"),
          edit("PRA-5.1-8", "OPTIONS", " MESSAGE,", ""),
          without("PRA-5.1-9", "OPTIONS", "User-Agent"),
          edit("PRA-5.1-10a", "OPTIONS", "message/external-body", "text/uri-list"),
          edit("PRA-5.1-10b", "OPTIONS", "type=\"URL\"", "type=\"ftp\""),
          edit("PRA-5.1-10c", "OPTIONS", " expiration=\"[^\"]+\";", ""),
          edit("PRA-5.1-10d", "OPTIONS", "http://", "ftp://"),
          edit("PRA-5.1-11a", "OPTIONS", "application/rdf\\+xml", "text/xml"),
          without("PRA-5.1-11b", "OPTIONS", "Content-ID"),
          edit("PRA-5.1-11b", "OPTIONS", "attachment", "render"),
          does("PRA-8.1.1-1a", "takes MESSAGE with no resource"),
          does("PRA-8.1.1-1b", "takes MESSAGE for any resource"),
          does("PRA-8.1.1-2a", "takes MESSAGE with no identity"),
          does("PRA-8.1.1-2b", "takes MESSAGE from a stranger"),
          edit("PRA-8.1.1-3", "200 to MESSAGE", "(To: .*);tag=\\w+", "$1"),
          does("PRA-8.2.1.1-1", "takes any offer"),
          does("PRA-8.2.1.1-2a", "takes INVITE with no resource"),
          does("PRA-8.2.1.1-2b", "takes INVITE for any resource"),
          does("PRA-8.2.1.1-3a", "takes INVITE with no identity"),
          does("PRA-8.2.1.1-3b", "takes INVITE from a stranger"),
          does("PRA-8.2.1.1-4", "takes every file"),
          without("PRA-8.2.1.1-ok-1", "200 to INVITE", "Contact"),
          without("PRA-8.2.1.1-ok-2", "200 to INVITE", "s="),
          edit("PRA-8.2.1.1-ok-2a", "200 to INVITE", "recvonly", "sendrecv"),
          edit("PRA-8.2.1.1-ok-2c", "200 to INVITE", "setup:", "setup: "),
          edit("PRA-8.2.1.1-ok-4", "200 to SEND", "200 OK", "413 Stop"),
          does("PRA-8.2.3.2-1", "connects to a=path"),
          without("PRA-8.2.3.2-bind", "binding", "Message-ID"),
          edit("PRA-8.2.3.2-report", "REPORT", "Message-ID: ", "Message-ID: x"),
          does("PRA-8.2.3.2-unknown", "takes any session"),
          edit("PRA-8.2.1.2-1", "200 to BYE", "200 OK", "481 Gone"),
          does("PRA-9.1", "believes an outsider"));

  private static final List<Flaw> SENDERS =
      List.of(
          omits("PSA-5.2-2", "the fetch"),
          omits("PSA-8.2.2.2", "CANCEL"),
          omits("PSA-8.2.2.3-1", "BYE"),
          does("PSA-5.2-1a", "takes OPTIONS with no identity"),
          does("PSA-5.2-1b", "takes OPTIONS from a stranger"),
          does("PSA-5.2-3", "forgets the GRUU"),
          without("PSA-5.2-4", "200 to OPTIONS", "Via"),
          edit("PSA-5.2-5", "200 to OPTIONS", "mms.ua", "mms.ua,wml.ua"),
          without("PSA-5.2-6", "200 to OPTIONS", "Accept"),
          without("PSA-5.2-7", "200 to OPTIONS", "Allow"),
          edit("PSA-7.1.1", "MESSAGE", "\"mms.ua\"", "mms.ua"),
          edit("PSA-8.1.2-1", "MESSAGE", "mms.ua", "wml.ua"),
          edit("PSA-8.1.2-1", "MESSAGE", "\\*;\\+g", "*, +g", "PSA-8.1.2-6"),
          edit("PSA-8.1.2-2", "MESSAGE", "sip:bob@", "sip:alice@", "PSA-5.2-3"),
          does("PSA-8.1.2-3a", "measures the body alone"),
          without("PSA-8.1.2-3b", "reference", "Content-Disposition"),
          does("PSA-8.1.2-3c", "serves other content"),
          edit("PSA-8.1.2-5", "MESSAGE", "\r\n\r\n.", "\r\n\r\n"),
          edit("PSA-8.1.2-6", "MESSAGE", "Max-", "Contact: <sip:psa@example.test>\r\nMax-"),
          without("PSA-8.2.2.1-1", "INVITE", "Contact"),
          without("PSA-8.2.2.1-2", "INVITE", "Accept-Contact"),
          edit("PSA-8.2.2.1-3", "INVITE", "sip:bob@", "sip:alice@"),
          edit("PSA-8.2.2.1-5", "INVITE", "a=path:", "a=path: "),
          without("PSA-8.2.2.1-5a", "INVITE", "a=sendonly"),
          does("PSA-8.2.2.1-5c", "offers one line for all"),
          edit("PSA-8.2.2.1-5d", "INVITE", "passive", "actpass"),
          edit("PSA-8.2.2.1-ack", "ACK", "CSeq: 1", "CSeq: 2"),
          does("PSA-8.2.2.1-ok-1", "sends other content"),
          edit("PSA-8.2.2.2", "CANCEL", "z9hG4bK", "z9hG4bKx"),
          edit("PSA-8.2.2.3-1", "BYE", "(To: .*);tag=\\w+", "$1"),
          edit("PSA-8.2.3.2-1", "200 to SEND", "200 OK", "481 No"),
          edit("PSA-8.2.3.2-send", "SEND", "Byte-Range: 1-", "Byte-Range: 0-"),
          edit("PSA-8.2.3.2-send", "SEND", "MSRP ", "MSRP  "),
          edit("PSA-8.2.3.2-file", "INVITE", "size:", "size:1"),
          does("PSA-9.1", "believes an outsider"),
          does("PSA-9.4", "pushes to the absent"));

  @AfterAll
  static void stop() {
    POOL.shutdownNow();
  }

  private static List<Flaw> flaws(Role role) {
    return role == Role.SENDER ? SENDERS : RECEIVERS;
  }

  @ParameterizedTest
  @EnumSource(Role.class)
  void everyCaseHasAPeerThatBreaksIt(Role role) {
    assertThat(flaws(role).stream().map(Flaw::id).distinct())
        .containsExactlyInAnyOrderElementsOf(
            Conformance.of(role).list().stream()
                .filter(Requirement::observable)
                .map(Requirement::id)
                .toList());
  }

  @ParameterizedTest
  @EnumSource(Role.class)
  void peerWithNoFlawPassesAllThatCanBeSeen(Role role) throws IOException {
    Report report = ScriptedPeer.run(role, Flaw.NONE, builder -> builder);
    assertThat(report.findings())
        .as(report.text())
        .allMatch(
            finding ->
                finding.verdict()
                    == (finding.requirement().observable()
                        ? Verdict.PASSED
                        : Verdict.NOT_OBSERVABLE));
    assertThat(report.items().values()).containsOnly(Verdict.PASSED);
  }

  @TestFactory
  Stream<DynamicTest> eachFlawFailsItsOwnCase() {
    List<DynamicTest> tests = new ArrayList<>();
    for (Role role : Role.values()) {
      for (Flaw flaw : flaws(role)) {
        // An omission would hold up each case that builds on it, so its own case runs alone.
        Future<Report> run =
            POOL.submit(
                () ->
                    ScriptedPeer.run(
                        role,
                        flaw,
                        builder ->
                            flaw.silent()
                                ? builder.only(flaw.id()).timeout(SILENCE).patience(SILENCE)
                                : builder));
        tests.add(dynamicTest(flaw.toString(), () -> check(flaw, run.get())));
      }
    }
    return tests.stream();
  }

  private static void check(Flaw flaw, Report report) {
    List<Finding> broken =
        report.findings().stream()
            .filter(
                finding ->
                    finding.verdict() == Verdict.FAILED || finding.verdict() == Verdict.WARNING)
            .toList();
    assertThat(broken)
        .as("%s%n%s", flaw, report.text())
        .extracting(finding -> finding.requirement().id())
        .containsExactlyInAnyOrderElementsOf(
            Stream.concat(Stream.of(flaw.id()), flaw.also().stream()).toList());
    for (Finding finding : broken) {
      assertThat(finding.verdict())
          .isEqualTo(finding.requirement().mandatory() ? Verdict.FAILED : Verdict.WARNING);
      assertThat(finding.detail()).startsWith("expected ");
      assertThat(finding.evidence()).isNotEmpty();
      assertThat(report.items().get(finding.requirement().item())).isNotEqualTo(Verdict.PASSED);
    }
  }
}
