package io.sippush.internal.bearers.sms;

import io.sippush.internal.sip.dispatch.Load;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jsmpp.bean.BindType;
import org.jsmpp.session.SMPPSession;

/** One SMSC: its binds, its load, and whether it has asked for a rest. */
final class Smsc implements AutoCloseable {
  private static final Duration THROTTLE_PAUSE = Duration.ofSeconds(1);

  final SmscAddress address;

  /** Guarded by the bearer. */
  final Load load;

  private final SmppBind transmitter;
  private final Optional<SmppBind> receiver;
  private final Duration throttlePause;
  private volatile long throttledUntil = System.nanoTime();

  Smsc(SmscAddress address, SmsSettings settings, Consumer<Receipt> receipts, Runnable changed) {
    this(address, settings, receipts, changed, THROTTLE_PAUSE);
  }

  Smsc(
      SmscAddress address,
      SmsSettings settings,
      Consumer<Receipt> receipts,
      Runnable changed,
      Duration throttlePause) {
    this.throttlePause = throttlePause;
    this.address = address;
    load = new Load(new Load.Limits(settings.window(), Long.MAX_VALUE, 0));
    SmscDialect.Bind bind = address.dialect().bind();
    transmitter =
        new SmppBind(
            address,
            bind == SmscDialect.Bind.TRANSCEIVER ? BindType.BIND_TRX : BindType.BIND_TX,
            settings,
            receipts,
            changed);
    receiver =
        bind == SmscDialect.Bind.SEPARATE
            ? Optional.of(new SmppBind(address, BindType.BIND_RX, settings, receipts, () -> {}))
            : Optional.empty();
  }

  void start() {
    receiver.ifPresent(SmppBind::start);
    transmitter.start();
  }

  boolean isBound() {
    return transmitter.isBound();
  }

  /** See {@link SmppBind#run}. */
  boolean run(Consumer<SMPPSession> work) {
    return transmitter.run(work);
  }

  void throttle() {
    throttledUntil = System.nanoTime() + throttlePause.toNanos();
  }

  boolean isThrottled() {
    return throttledUntil - System.nanoTime() > 0;
  }

  void awaitThrottle() throws InterruptedException {
    TimeUnit.NANOSECONDS.sleep(throttledUntil - System.nanoTime());
  }

  @Override
  public void close() {
    transmitter.close();
    receiver.ifPresent(SmppBind::close);
  }
}
