package io.sippush.testcore.conformance.internal;

import static java.util.Objects.requireNonNull;

import io.sippush.testcore.conformance.Verdict;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Something done to the target once, whose result several cases judge. */
final class Step<T> {
  private final Stage stage;
  private final String scene;
  private final Supplier<T> work;
  private @Nullable T result;
  private @Nullable Stop stop;

  Step(Stage stage, String scene, Supplier<T> work) {
    this.stage = stage;
    this.scene = scene;
    this.work = work;
  }

  /** For the one case that requires the step to work: it fails if the step does. */
  T demand() {
    if (result == null && stop == null) {
      try {
        result = stage.play(scene, work);
      } catch (Stop e) {
        stop = e;
      }
    }
    stage.cite(scene);
    if (stop != null) {
      throw stop;
    }
    return requireNonNull(result);
  }

  /** For all that builds on the step: if it failed, they cannot run. */
  T get() {
    try {
      return demand();
    } catch (Stop e) {
      throw e.verdict == Verdict.FAILED
          ? Stop.notRun("an earlier step " + e.detail.replaceFirst(" after this$", ""))
          : e;
    }
  }
}
