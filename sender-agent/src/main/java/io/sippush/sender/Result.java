package io.sippush.sender;

import java.util.List;

/**
 * How a push ended.
 *
 * @param outcome the most hopeful of the attempts' outcomes: delivered if any terminal has it
 * @param attempts none if the agent knew that sending would be in vain (SIP Push 9.4)
 */
public record Result(Outcome outcome, List<Attempt> attempts) {
  public Result {
    attempts = List.copyOf(attempts);
  }
}
