package io.sippush.testcore.conformance.internal;

import io.sippush.testcore.conformance.Finding;
import io.sippush.testcore.conformance.Requirement;
import io.sippush.testcore.conformance.Verdict;

/**
 * JUnit XML. A broken SHALL or SHOULD is a failure of that type; a case that could not run is an
 * error.
 */
public final class JunitReport {
  private JunitReport() {}

  public static String of(Run run) {
    StringBuilder out = new StringBuilder("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    out.append(
            "<testsuite name=\"%s\" tests=\"%s\" failures=\"%s\" errors=\"%s\" skipped=\"%s\">"
                .formatted(
                    Text.markup(run.title()),
                    run.findings().size(),
                    run.count(Verdict.FAILED) + run.count(Verdict.WARNING),
                    run.count(Verdict.NOT_RUN),
                    run.count(Verdict.NOT_APPLICABLE) + run.count(Verdict.NOT_OBSERVABLE)))
        .append('\n');
    for (Finding finding : run.findings()) {
      Requirement requirement = finding.requirement();
      out.append(
              "  <testcase classname=\"%s\" name=\"%s\">%s</testcase>"
                  .formatted(
                      requirement.item(),
                      Text.markup(requirement.id() + " " + requirement.text()),
                      outcome(finding)))
          .append('\n');
    }
    return out.append("</testsuite>\n").toString();
  }

  private static String outcome(Finding finding) {
    String detail = Text.markup(finding.detail());
    return switch (finding.verdict()) {
      case PASSED -> "";
      case FAILED, WARNING ->
          "<failure type=\"%s\" message=\"%s\">%s</failure>"
              .formatted(Run.level(finding), detail, Text.markup(finding.evidence()));
      case NOT_RUN -> "<error type=\"not run\" message=\"%s\"/>".formatted(detail);
      case NOT_APPLICABLE, NOT_OBSERVABLE ->
          "<skipped message=\"%s: %s\"/>".formatted(Text.words(finding.verdict()), detail);
    };
  }
}
