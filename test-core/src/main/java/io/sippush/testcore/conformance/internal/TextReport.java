package io.sippush.testcore.conformance.internal;

import io.sippush.testcore.conformance.Finding;
import io.sippush.testcore.conformance.Requirement;
import io.sippush.testcore.conformance.Verdict;
import java.util.Locale;

/** The report for a terminal. */
public final class TextReport {
  private static final String INDENT = "      ";

  private TextReport() {}

  public static String of(Run run) {
    StringBuilder out = new StringBuilder(run.title() + "\n\n");
    for (Finding finding : run.findings()) {
      Requirement requirement = finding.requirement();
      out.append(
              "%-14s %-19s %-6s %s"
                  .formatted(
                      label(finding.verdict()),
                      requirement.id(),
                      Run.level(finding),
                      requirement.text()))
          .append('\n');
      if (!finding.detail().isEmpty()) {
        out.append(INDENT).append(finding.detail()).append('\n');
      }
      finding
          .evidence()
          .lines()
          .forEach(line -> out.append(INDENT).append("| ").append(line).append('\n'));
    }
    out.append("\nAppendix F\n");
    run.items()
        .forEach(
            (id, verdict) ->
                out.append("%-14s %s  %s".formatted(label(verdict), id, Item.of(id).title))
                    .append('\n'));
    return out.append('\n').append(run.summary()).append('\n').toString();
  }

  /** Capitals for what needs attention. */
  private static String label(Verdict verdict) {
    return switch (verdict) {
      case FAILED, WARNING, NOT_RUN -> Text.words(verdict).toUpperCase(Locale.ROOT);
      case PASSED, NOT_APPLICABLE, NOT_OBSERVABLE -> Text.words(verdict);
    };
  }
}
