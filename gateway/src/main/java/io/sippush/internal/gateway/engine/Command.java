package io.sippush.internal.gateway.engine;

import io.sippush.internal.gateway.bearer.Report;
import io.sippush.internal.gateway.model.Answer;
import io.sippush.internal.gateway.model.Refusal;
import io.sippush.internal.gateway.model.RefusedException;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Something for the engine to do in its next turn. If that turn fails, nothing of it remains. */
interface Command {
  int BYTES_PER_WEIGHT = 2048;

  void apply(Turn turn);

  /**
   * Tells the caller that it was not done. False for what cannot be refused, and must be retried.
   */
  default boolean refuse(Refusal refusal) {
    return false;
  }

  /** What it costs a turn, in rows and in bytes. */
  default int weight() {
    return 1;
  }

  /** Goes before the turn reads anything else, because its locks come first in order. */
  interface First extends Command {}

  /** The end of an attempt. */
  record Outcome(Flight flight, Report report) implements Command {
    @Override
    public void apply(Turn turn) {
      turn.settlement.settle(flight, report);
    }

    @Override
    public int weight() {
      return report.verdict() instanceof Report.Delivered delivered && delivered.reply() != null
          ? 1 + delivered.reply().bytes().length / BYTES_PER_WEIGHT
          : 1;
    }
  }

  /** A command that somebody waits for. Its answer is given only after the commit. */
  record Request<T>(
      Function<Turn, T> work,
      @Nullable Screened submission,
      int weight,
      CompletableFuture<Answer<T>> answer)
      implements Command {
    @Override
    public void apply(Turn turn) {
      try {
        T value = work.apply(turn);
        turn.answers.add(() -> answer.complete(new Answer.Ok<>(value)));
      } catch (RefusedException e) {
        turn.answers.add(() -> refuse(e.refusal()));
      }
    }

    @Override
    public boolean refuse(Refusal refusal) {
      answer.complete(new Answer.Refused<>(refusal));
      return true;
    }
  }
}
