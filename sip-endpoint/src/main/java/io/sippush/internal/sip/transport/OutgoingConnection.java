package io.sippush.internal.sip.transport;

import static java.util.Objects.requireNonNull;

import io.netty.buffer.Unpooled;
import java.time.Duration;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Looks after a connection that we opened: pings it (RFC 5626 4.4.1), and closes it when it is dead
 * or idle. Times are counted in checks, of which there is one every 2*T1.
 *
 * <p>Silence proves little, since many peers never answer a ping. So a silent connection is first
 * only retired: new requests open another, while those that wait on this one go on waiting.
 */
final class OutgoingConnection {
  private static final int PING_WHEN_AWAITED = 2;
  private static final int PING_WHEN_IDLE = 30;
  private static final int RETIRE_AFTER_PING = 3;

  /** RFC 5626 4.4.1 gives a pong ten seconds. */
  private static final int CLOSE_AFTER_PING = 10;

  private static final int CLOSE_WHEN_UNUSED = 60;
  final SocketFlow flow;
  private final boolean toCore;

  private int silent;
  private int unused;

  /** -1 unless a ping is unanswered. */
  private int sincePing = -1;

  private boolean answersPings;
  private boolean retired;
  private boolean silentSinceRetired;

  /** Set while a {@link FlowKeepAlive} sends the pings of the idle connection. */
  private @Nullable Runnable onPong;

  private boolean pongOwed;

  /** One to a core stays open while it is idle, because the core may use it to reach us. */
  OutgoingConnection(SocketFlow flow, boolean toCore, Duration t1) {
    this.flow = flow;
    this.toCore = toCore;
    long interval = t1.multipliedBy(2).toNanos();
    Future<?> checks =
        flow.channel()
            .eventLoop()
            .scheduleWithFixedDelay(this::check, interval, interval, TimeUnit.NANOSECONDS);
    flow.channel().closeFuture().addListener(closed -> checks.cancel(false));
  }

  private void check() {
    silent++;
    unused++;
    sincePing += sincePing < 0 ? 0 : 1;
    boolean awaited = flow.isAwaited();
    // To give up the flow of a registration on a guess would cut its terminal off.
    if (sincePing == RETIRE_AFTER_PING && (answersPings || (awaited && onPong == null))) {
      retire();
    }
    boolean dead = sincePing >= CLOSE_AFTER_PING && answersPings;
    boolean unwanted = !awaited && (retired || (!toCore && unused >= CLOSE_WHEN_UNUSED));
    boolean patient = sincePing >= 0 && (retired || sincePing < RETIRE_AFTER_PING);
    if (dead || unwanted) {
      flow.channel().close();
    } else if (!patient
        && (awaited ? silent >= PING_WHEN_AWAITED : silent >= PING_WHEN_IDLE && onPong == null)) {
      silent = 0;
      sincePing = 0;
      writePing();
    }
  }

  /**
   * Sends a ping for which the caller keeps the time, as it does for all idle pings from now on.
   */
  void ping(Runnable listener) {
    onPong = listener;
    pongOwed = true;
    writePing();
  }

  private void writePing() {
    flow.channel().writeAndFlush(Unpooled.wrappedBuffer(new byte[] {'\r', '\n', '\r', '\n'}));
  }

  void used() {
    unused = 0;
  }

  void messageRead() {
    unused = 0;
    heard();
  }

  boolean takesPong() {
    boolean owed = sincePing >= 0 || pongOwed;
    answersPings |= owed;
    heard();
    if (pongOwed) {
      pongOwed = false;
      requireNonNull(onPong).run();
    }
    return owed;
  }

  private void heard() {
    silent = 0;
    sincePing = -1;
    silentSinceRetired = false;
  }

  void retire() {
    retired = true;
    silentSinceRetired = true;
  }

  /** A retired one that has spoken again is left to finish its work. */
  boolean isRetiredAndSilent() {
    return silentSinceRetired;
  }

  boolean isRetired() {
    return retired;
  }

  int unusedFor() {
    return unused;
  }
}
