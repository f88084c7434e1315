package io.sippush.sender;

import java.util.List;

/**
 * How a push ended.
 *
 * @param outcome the most hopeful of the attempts' outcomes: delivered if any terminal has it
 * @param attempts none if nothing left: no core could be reached, or the agent knew that sending
 *     would be in vain (SIP Push 9.4)
 */
public record Result(Outcome outcome, List<Attempt> attempts) {
  public Result {
    attempts = List.copyOf(attempts);
  }

  /** Whether a terminal has the push, or could have. If not, it is certain that none has. */
  public boolean mayHaveArrived() {
    return Outcomes.admitsArrival(outcome) || attempts.stream().anyMatch(Attempt::mayHaveArrived);
  }
}
