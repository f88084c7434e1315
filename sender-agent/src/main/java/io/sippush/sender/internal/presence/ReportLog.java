package io.sippush.sender.internal.presence;

import java.util.ArrayList;
import java.util.List;

/**
 * The latest report of each source, oldest first.
 *
 * @param heardAt when we last learned anything of the registration
 * @param revision counts the news that makes an earlier push's answer out of date
 */
record ReportLog(List<SourceReport> reports, long heardAt, long revision) {
  static final ReportLog EMPTY = new ReportLog(List.of(), 0, 0);

  ReportLog {
    reports = List.copyOf(reports);
  }

  ReportLog with(SourceReport report) {
    List<SourceReport> latest = new ArrayList<>(without(report.source()).reports);
    latest.add(report);
    return new ReportLog(latest, heardAt, revision);
  }

  ReportLog without(SourceReport.Source source) {
    return new ReportLog(
        reports.stream().filter(report -> report.source() != source).toList(), heardAt, revision);
  }

  ReportLog heard(long at) {
    return new ReportLog(reports, Math.max(heardAt, at), revision);
  }

  ReportLog revised() {
    return new ReportLog(reports, heardAt, revision + 1);
  }

  boolean hasReportSince(SourceReport.Source source, long time) {
    return reports.stream().anyMatch(report -> report.source() == source && report.at() >= time);
  }

  boolean hasReportSince(SourceReport.Kind kind, long time) {
    return reports.stream().anyMatch(report -> report.kind() == kind && report.at() >= time);
  }
}
