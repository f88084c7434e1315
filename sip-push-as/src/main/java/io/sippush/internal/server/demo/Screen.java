package io.sippush.internal.server.demo;

import static java.util.Objects.requireNonNullElse;

import io.sippush.internal.server.text.Words;
import io.sippush.testcore.internal.ladder.Ladder;
import io.sippush.testcore.internal.ladder.Message;
import io.sippush.testcore.internal.ladder.Rung;
import java.io.PrintWriter;
import java.time.Instant;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What the demo prints, within 100 columns. It counts the checks that fail. */
final class Screen {
  private static final int WIDTH = 100;

  private final PrintWriter out;
  private final boolean colour;
  private final Ladder ladder;
  private @Nullable Instant sceneStart;
  private boolean inLadder;
  private int scenes;
  private int failures;

  Screen(PrintWriter out, boolean colour) {
    this.out = out;
    this.colour = colour;
    ladder =
        new Ladder(
            List.of(
                new Ladder.Lane(Recorder.INITIATOR, 3),
                new Ladder.Lane(Recorder.SERVER, 19),
                new Ladder.Lane(Recorder.CORE, 16),
                new Ladder.Lane("phone", 15),
                new Ladder.Lane("tablet", 9)),
            WIDTH,
            colour);
  }

  void title(String title, String text) {
    out.println(paint("1", title) + "  " + text);
  }

  void fact(String name, Object value) {
    out.println("  " + paint("2", "%-8s".formatted(name)) + value);
  }

  void scene(String title, String text) {
    String bar = " " + ++scenes + "  " + title + " ";
    out.println();
    out.println(
        paint("2", "──") + paint("1", bar) + paint("2", "─".repeat(WIDTH - 2 - bar.length())));
    out.println("      " + text);
    out.println();
    out.println(paint("1", ladder.heading()));
    sceneStart = null;
    inLadder = true;
  }

  void draw(List<Message> messages) {
    for (Rung rung : Rung.of(messages)) {
      separate(true);
      sceneStart = requireNonNullElse(sceneStart, rung.at());
      out.println(ladder.draw(rung, sceneStart));
    }
  }

  void check(boolean passed, String text) {
    separate(false);
    failures += passed ? 0 : 1;
    out.println(
        "    " + (passed ? paint("32", "✓") : paint("1;31", "✗")) + " " + Words.printable(text));
  }

  /** A blank line stands between rungs and checks. */
  private void separate(boolean rung) {
    if (rung != inLadder) {
      out.println();
    }
    inLadder = rung;
  }

  /** Prints the verdict, and returns whether every check passed. */
  boolean verdict() {
    out.println();
    if (failures > 0) {
      out.println(paint("1;31", "Checks that failed: " + failures));
      return false;
    }
    out.println(
        paint("1;32", "Every push arrived once, and every hash matches.")
            + " To do it by hand, in four terminals:");
    out.println();
    Stream.of("core", "serve", "receive", "send --to " + Handset.USER + " --text Hello --wait")
        .forEach(command -> out.println("    ./sip-push " + command));
    return true;
  }

  private String paint(String code, String text) {
    return colour ? "\u001B[" + code + "m" + text + "\u001B[0m" : text;
  }
}
