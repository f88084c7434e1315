package io.sippush.testcore.conformance.internal;

import io.sippush.testcore.conformance.Verdict;
import java.util.Optional;

/** Ends a case with any verdict but a pass. */
final class Stop extends RuntimeException {
  final Verdict verdict;
  final String detail;
  final String evidence;

  Stop(Verdict verdict, String detail, String evidence) {
    super(detail, null, false, false);
    this.verdict = verdict;
    this.detail = detail;
    this.evidence = evidence;
  }

  static Stop broken(String expected, Wire evidence) {
    return new Stop(Verdict.FAILED, "expected " + expected, evidence.text());
  }

  static Stop notRun(String reason) {
    return new Stop(Verdict.NOT_RUN, reason, "");
  }

  static Stop notApplicable(String reason) {
    return new Stop(Verdict.NOT_APPLICABLE, reason, "");
  }

  static Stop notObservable(String reason) {
    return new Stop(Verdict.NOT_OBSERVABLE, reason, "");
  }

  static void expect(boolean holds, String expected, Wire evidence) {
    if (!holds) {
      throw broken(expected, evidence);
    }
  }

  /** The evidence is what went unanswered. */
  static <T> T present(Optional<T> awaited, String expected, Wire cause) {
    return awaited.orElseThrow(
        () -> broken(expected + ", but none came in time after this", cause));
  }
}
