package io.sippush.testcore.conformance.internal;

import io.sippush.testcore.conformance.Finding;
import io.sippush.testcore.conformance.Requirement;
import io.sippush.testcore.conformance.Verdict;
import java.util.function.Consumer;

/** A requirement and the check for it, on a stage of type {@code S}. */
record Case<S extends Stage>(Requirement requirement, Consumer<S> check) {

  static <S extends Stage> Case<S> shall(String id, Item item, String text, Consumer<S> check) {
    return tested(id, true, item, text, check);
  }

  static <S extends Stage> Case<S> should(String id, Item item, String text, Consumer<S> check) {
    return tested(id, false, item, text, check);
  }

  /** A requirement that nothing on the wire shows. */
  static <S extends Stage> Case<S> hidden(
      String id, boolean mandatory, Item item, String text, String why) {
    return new Case<>(
        new Requirement(id, mandatory, item.id, text, false),
        stage -> {
          item.feature.ifPresent(stage::needs);
          throw Stop.notObservable(why);
        });
  }

  private static <S extends Stage> Case<S> tested(
      String id, boolean mandatory, Item item, String text, Consumer<S> check) {
    return new Case<>(
        new Requirement(id, mandatory, item.id, text, true),
        stage -> {
          item.feature.ifPresent(stage::needs);
          check.accept(stage);
        });
  }

  Finding judge(S stage) {
    try {
      check.accept(stage);
      return new Finding(requirement, Verdict.PASSED, "", "");
    } catch (Stop stop) {
      Verdict verdict =
          stop.verdict == Verdict.FAILED && !requirement.mandatory()
              ? Verdict.WARNING
              : stop.verdict;
      return new Finding(requirement, verdict, Text.line(stop.detail), Text.block(stop.evidence));
    }
  }
}
