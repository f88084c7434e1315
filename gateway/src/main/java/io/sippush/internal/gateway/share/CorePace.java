package io.sippush.internal.gateway.share;

import io.sippush.internal.gateway.bearer.CoreState;
import io.sippush.internal.gateway.bearer.Report;
import java.time.Duration;

/**
 * Decides how fast attempts may begin, so that the core is not congested (SIP Push 9.4). Times are
 * monotonic nanoseconds. For one thread.
 *
 * <p>Only so many requests may be on their way that the core is not known to have read, which keeps
 * the queues between us short however slow the terminals are. After an outage or a run of 503s
 * there is also a rate. It falls with each such run, rises otherwise, and ends when it no longer
 * matters.
 */
public final class CorePace {
  public static final int MOST_UNREAD = 1024;

  private static final int ASK_AT = MOST_UNREAD / 4;
  private static final long SILENCE = Duration.ofMillis(500).toNanos();
  private static final long INTERVAL = Duration.ofMillis(200).toNanos();
  private static final double NO_RATE = 100_000;
  private static final double LOWEST_RATE = 50;
  private static final double TRIAL_RATE = 1;

  /** In each second: fourfold after an outage, and by a quarter once the core has pushed back. */
  private static final double QUICK_RISE = 4;

  private static final double SLOW_RISE = 1.25;

  /** Fewer 503s than this, or than one in twenty, may be those of terminals. */
  private static final int FEWEST_REFUSALS = 3;

  private static final int ONE_REFUSAL_IN = 20;

  /**
   * What may begin now.
   *
   * @param attempts of any kind
   * @param throughCore those that need the core. The others that do are stalled.
   * @param paced whether a rate holds, so that a new push must not pass stalled ones
   * @param coreAway whether the core is down, paused or silent
   */
  public record Allowance(int attempts, int throughCore, boolean paced, boolean coreAway) {}

  /** A token bucket that holds a tenth of a second's worth. */
  private static final class Tokens {
    double count = 1;

    int after(double seconds, double perSecond) {
      count = Math.min(count + seconds * perSecond, Math.max(1, perSecond / 10));
      return (int) Math.max(0, count);
    }
  }

  private final Tokens ours = new Tokens();
  private final Tokens operators = new Tokens();
  private double rate = NO_RATE;
  private double rise = QUICK_RISE;
  private long lastAsked;
  private long intervalBegan;
  private int begunInInterval;
  private int refusedInInterval;

  /**
   * Attempts are numbered. Those through the first are read, and those through the second asked
   * about.
   */
  private long readThrough;

  private long askedThrough;
  private long begun;
  private int askedAbout;
  private int notAskedAbout;
  private long lastSignOfLife;

  public CorePace(long now) {
    lastAsked = now;
    intervalBegan = now;
  }

  public Allowance allowance(CoreState core, long now) {
    double seconds = (now - lastAsked) / 1e9;
    lastAsked = now;
    if (core.health() != CoreState.Health.UP) {
      rate = LOWEST_RATE;
      rise = QUICK_RISE;
      beginInterval(now);
    } else if (now - intervalBegan >= INTERVAL) {
      adjust((now - intervalBegan) / 1e9);
      beginInterval(now);
    }
    boolean silent = readThrough < askedThrough && now - lastSignOfLife >= SILENCE;
    boolean paced = rate < NO_RATE;
    int tokens = ours.after(seconds, core.health() == CoreState.Health.UP ? rate : TRIAL_RATE);
    int attempts = MOST_UNREAD - askedAbout - notAskedAbout;
    if (core.perSecond() > 0) {
      attempts = Math.min(attempts, operators.after(seconds, core.perSecond()));
    }
    return new Allowance(
        attempts,
        silent || core.health() == CoreState.Health.DOWN ? 0 : paced ? tokens : Integer.MAX_VALUE,
        paced,
        silent || core.health() != CoreState.Health.UP);
  }

  private void adjust(double seconds) {
    if (refusedInInterval >= Math.max(FEWEST_REFUSALS, begunInInterval / ONE_REFUSAL_IN)) {
      double taken = Math.max(begunInInterval - refusedInInterval, begunInInterval / 2.0) / seconds;
      rate = Math.max(LOWEST_RATE, 0.9 * Math.min(rate, taken));
      rise = SLOW_RISE;
    } else {
      rate = Math.min(NO_RATE, rate * Math.pow(rise, seconds));
    }
  }

  private void beginInterval(long now) {
    intervalBegan = now;
    begunInInterval = 0;
    refusedInInterval = 0;
  }

  /** Counts an attempt, and gives its number. */
  public long begin(boolean throughCore) {
    if (throughCore) {
      begunInInterval++;
      ours.count = Math.max(0, ours.count - 1);
      operators.count = Math.max(0, operators.count - 1);
    }
    notAskedAbout++;
    return ++begun;
  }

  public void end(long number, Report report, long now) {
    if (number > askedThrough) {
      notAskedAbout--;
    } else if (number > readThrough) {
      askedAbout--;
    }
    if (report.wasAttempted()) {
      lastSignOfLife = now;
    }
    if (report.verdict() instanceof Report.Retry retry && retry.coreOverloaded()) {
      refusedInInterval++;
    }
  }

  /**
   * Whether the caller is now to ask if the core has read what was begun, and then call {@link
   * #coreHasRead}.
   */
  public boolean beginsAsking(long now) {
    if (readThrough < askedThrough || notAskedAbout < ASK_AT) {
      return false;
    }
    askedThrough = begun;
    askedAbout = notAskedAbout;
    notAskedAbout = 0;
    lastSignOfLife = now;
    return true;
  }

  public void coreHasRead() {
    readThrough = askedThrough;
    askedAbout = 0;
  }

  public int unread() {
    return askedAbout + notAskedAbout;
  }
}
