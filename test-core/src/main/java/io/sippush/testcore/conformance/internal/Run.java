package io.sippush.testcore.conformance.internal;

import io.sippush.testcore.conformance.Finding;
import io.sippush.testcore.conformance.Requirement;
import io.sippush.testcore.conformance.Role;
import io.sippush.testcore.conformance.Verdict;
import io.sippush.testcore.internal.ladder.Message;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A finished run.
 *
 * @param cited for each case's id, the scene that it was judged on
 */
public record Run(
    Role role,
    String target,
    Instant started,
    List<Finding> findings,
    Map<String, String> cited,
    Map<String, List<Message>> scenes) {
  private static final List<Verdict> WORST_FIRST =
      List.of(
          Verdict.FAILED,
          Verdict.NOT_RUN,
          Verdict.WARNING,
          Verdict.PASSED,
          Verdict.NOT_APPLICABLE,
          Verdict.NOT_OBSERVABLE);
  private static final List<Verdict> BEST_FIRST =
      List.of(Verdict.PASSED, Verdict.WARNING, Verdict.NOT_RUN, Verdict.FAILED);

  public Verdict verdict() {
    return first(WORST_FIRST.subList(0, 4), findings.stream().map(Finding::verdict).toList());
  }

  public Map<String, Verdict> items() {
    Map<String, Verdict> items = new LinkedHashMap<>();
    Catalog.requirements(role).stream()
        .map(requirement -> Item.of(requirement.item()))
        .distinct()
        .sorted()
        .forEach(item -> items.put(item.id, verdict(item)));
    return Collections.unmodifiableMap(items);
  }

  private Verdict verdict(Item item) {
    List<Verdict> verdicts = new ArrayList<>();
    for (Requirement requirement : Catalog.requirements(role)) {
      if (requirement.item().equals(item.id) && requirement.observable()) {
        verdicts.add(
            findings.stream()
                .filter(finding -> finding.requirement().equals(requirement))
                .map(Finding::verdict)
                .findFirst()
                .orElse(Verdict.NOT_RUN));
      }
    }
    if (!item.alternatives().isEmpty()) {
      verdicts.add(first(BEST_FIRST, item.alternatives().stream().map(this::verdict).toList()));
    }
    return first(WORST_FIRST, verdicts);
  }

  private static Verdict first(List<Verdict> order, List<Verdict> found) {
    return order.stream().filter(found::contains).findFirst().orElse(Verdict.NOT_RUN);
  }

  long count(Verdict verdict) {
    return findings.stream().filter(finding -> finding.verdict() == verdict).count();
  }

  String title() {
    return "SIP Push 1.0 conformance of the " + Text.words(role) + " at " + target;
  }

  String summary() {
    return Stream.of(Verdict.values())
        .filter(verdict -> count(verdict) > 0)
        .map(verdict -> count(verdict) + " " + Text.words(verdict))
        .collect(Collectors.joining(", "));
  }

  Optional<String> scene(Finding finding) {
    return Optional.ofNullable(cited.get(finding.requirement().id())).filter(scenes::containsKey);
  }

  static String level(Finding finding) {
    return finding.requirement().mandatory() ? "SHALL" : "SHOULD";
  }
}
