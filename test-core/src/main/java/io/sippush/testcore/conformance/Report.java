package io.sippush.testcore.conformance;

import io.sippush.testcore.conformance.internal.HtmlReport;
import io.sippush.testcore.conformance.internal.JunitReport;
import io.sippush.testcore.conformance.internal.Run;
import io.sippush.testcore.conformance.internal.TextReport;
import java.util.List;
import java.util.Map;

/** The result of a run. */
public final class Report {
  private final Run run;

  Report(Run run) {
    this.run = run;
  }

  /** One for each selected case, in the order in which they ran. */
  public List<Finding> findings() {
    return run.findings();
  }

  /** The verdict on each item of Appendix F. An item with a case left out is not passed. */
  public Map<String, Verdict> items() {
    return run.items();
  }

  /**
   * The first of {@code FAILED}, {@code NOT_RUN}, {@code WARNING} and {@code PASSED} that any
   * selected case has; {@code NOT_RUN} if none has any.
   */
  public Verdict verdict() {
    return run.verdict();
  }

  /** Throws an AssertionError that holds the report, unless the {@link #verdict} is a pass. */
  public void assertPassed() {
    if (verdict() != Verdict.PASSED) {
      throw new AssertionError(text());
    }
  }

  /** The report for a terminal. */
  public String text() {
    return TextReport.of(run);
  }

  public String junitXml() {
    return JunitReport.of(run);
  }

  /** One page, with a ladder for each exchange, that loads nothing and runs no script. */
  public String html() {
    return HtmlReport.of(run);
  }
}
