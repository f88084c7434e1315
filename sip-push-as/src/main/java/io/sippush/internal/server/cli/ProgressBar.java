package io.sippush.internal.server.cli;

import io.sippush.internal.server.text.Words;
import java.io.PrintWriter;

/** One line on standard error that redraws itself. */
final class ProgressBar implements AutoCloseable {
  private static final int BAR = 24;
  private static final int WIDTH = 79;
  private static final long REDRAW_NANOS = 50_000_000;

  private final PrintWriter err;
  private final boolean shown;
  private long drawnAt = System.nanoTime() - REDRAW_NANOS;
  private boolean closed;

  ProgressBar(PrintWriter err, boolean shown) {
    this.err = err;
    this.shown = shown;
  }

  synchronized void show(long done, long total, String text) {
    if (shown && !closed && (done == total || System.nanoTime() - drawnAt >= REDRAW_NANOS)) {
      drawnAt = System.nanoTime();
      int filled = total <= 0 ? 0 : (int) (BAR * Math.min(done, total) / total);
      draw("█".repeat(filled) + "░".repeat(BAR - filled) + " " + Words.printable(text));
    }
  }

  private void draw(String line) {
    err.print("\r" + (line + " ".repeat(WIDTH)).substring(0, WIDTH) + "\r");
    err.flush();
  }

  @Override
  public synchronized void close() {
    if (shown && !closed) {
      draw("");
    }
    closed = true;
  }
}
