package io.sippush.internal.gateway.engine;

/**
 * How many requests a commit should wait for. A commit costs as much as several pushes, so under
 * load it pays to wait a moment; but never for more requests than have lately been open at once.
 */
final class Company {
  private static final int MOST = Integer.getInteger("company", 16);
  private static final double FADE = 0.9;

  private double open;

  /** Notes how many requests were unanswered at the end of a commit. */
  void seen(int requests) {
    open = Math.min(Math.max(requests, open * FADE), MOST);
  }

  int wanted() {
    return Math.max(
        1, (int) Math.round(open + Double.parseDouble(System.getProperty("greed", "0"))));
  }
}
