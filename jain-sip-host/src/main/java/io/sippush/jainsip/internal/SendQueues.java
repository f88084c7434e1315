package io.sippush.jainsip.internal;

import io.sippush.internal.sip.Threads;
import io.sippush.internal.sip.transport.TransportAddress;
import java.io.IOException;
import java.net.InetAddress;
import java.text.ParseException;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Semaphore;
import java.util.function.Predicate;
import javax.sip.InvalidArgumentException;
import javax.sip.SipException;

/**
 * Makes the calls that send. A stack blocks in them while it connects or writes, so they run off
 * the SIP thread: in order for each peer, and with no peer waiting for another.
 */
final class SendQueues {
  private static final int MAX_THREADS = 64;
  private static final int MAX_THREADS_FOR_STRANGERS = 2;
  private static final int MAX_WAITING = 65_536;
  private static final int MAX_WAITING_FOR_STRANGERS = 1024;
  private static final int CLOSING_SECONDS = 1;

  private final Predicate<InetAddress> coreOrTrusted;
  private final ExecutorService usual = Threads.elasticPool("push-sender-stack", MAX_THREADS);
  private final ExecutorService strangers =
      Threads.elasticPool("push-sender-strangers", MAX_THREADS_FOR_STRANGERS);

  /** The last call for each peer that has one waiting. */
  private final Map<TransportAddress, CompletableFuture<?>> last = new ConcurrentHashMap<>();

  private final Semaphore room = new Semaphore(MAX_WAITING);
  private final Semaphore roomForStrangers = new Semaphore(MAX_WAITING_FOR_STRANGERS);

  /** A call into the stack. */
  @FunctionalInterface
  interface StackCall {
    void run() throws SipException, ParseException, InvalidArgumentException;
  }

  SendQueues(Predicate<InetAddress> coreOrTrusted) {
    this.coreOrTrusted = coreOrTrusted;
  }

  /** Called on the SIP thread. The future fails if the call does, or if too many wait. */
  CompletableFuture<?> add(TransportAddress peer, StackCall call) {
    boolean stranger = !coreOrTrusted.test(peer.address());
    Semaphore places = stranger ? roomForStrangers : room;
    if (!places.tryAcquire()) {
      return CompletableFuture.failedFuture(new IOException("it is not taking what we send"));
    }
    CompletableFuture<?> done =
        last.getOrDefault(peer, CompletableFuture.completedFuture(true))
            .handleAsync((before, failure) -> run(call), stranger ? strangers : usual);
    last.put(peer, done);
    return done.whenComplete(
        (any, failure) -> {
          last.remove(peer, done);
          places.release();
        });
  }

  private static boolean run(StackCall call) {
    try {
      call.run();
      return true;
    } catch (SipException | ParseException | InvalidArgumentException e) {
      throw new CompletionException(e);
    }
  }

  /** Gives the calls that wait a moment, and ends the threads. */
  void close() {
    Threads.awaitQuietly(
        CompletableFuture.allOf(last.values().toArray(CompletableFuture<?>[]::new)),
        Duration.ofSeconds(CLOSING_SECONDS));
    usual.shutdown();
    strangers.shutdown();
  }
}
