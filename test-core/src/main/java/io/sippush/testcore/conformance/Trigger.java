package io.sippush.testcore.conformance;

import io.sippush.testcore.conformance.internal.CommandTrigger;
import io.sippush.testcore.conformance.internal.PapTrigger;
import java.io.IOException;
import java.net.URI;
import java.util.List;

/** Makes the target act. */
@FunctionalInterface
public interface Trigger {
  /**
   * Starts an action. It is called on a thread of its own and may block until the target is done;
   * it is interrupted when the run ends.
   *
   * @throws IOException if the target could not be told; the cases that wait are then not run
   */
  void perform(Action action) throws IOException, InterruptedException;

  /**
   * Submits and cancels pushes by PAP. A user and password in the URL are sent as HTTP Basic.
   * Session mode is asked for as {@code confirmed} delivery, pager mode as {@code unconfirmed}.
   */
  static Trigger pap(URI url) {
    return new PapTrigger(url);
  }

  /**
   * Runs a program, without a shell. An argument that is exactly {@code {action}}, {@code {id}},
   * {@code {to}}, {@code {resource}}, {@code {mode}}, {@code {type}} or {@code {file}} is replaced
   * by that value. A command with no {@code {action}} is run for {@link Action.Send} alone.
   */
  static Trigger command(List<String> arguments) {
    return new CommandTrigger(arguments);
  }
}
