package io.sippush.receiver;

import static java.util.Objects.requireNonNullElseGet;

import io.sippush.internal.http.AddressGuard;
import io.sippush.internal.http.GuardedHttpClient;
import io.sippush.internal.sip.SipThreads;
import io.sippush.internal.sip.Threads;
import java.util.List;
import java.util.concurrent.ExecutorService;
import org.jspecify.annotations.Nullable;

/** The threads that all receivers in a JVM share. They end when the last receiver is closed. */
final class SharedThreads {
  private static final int MAX_SIP_THREADS = 4;
  private static final int MAX_HANDLER_THREADS = 256;

  /** Guarded by the class, as {@link #users} is. */
  private static @Nullable SharedThreads current;

  final SipThreads sip =
      new SipThreads(
          "push-receiver", Math.min(MAX_SIP_THREADS, Runtime.getRuntime().availableProcessors()));
  final ExecutorService handlers = Threads.elasticPool("push-handler", MAX_HANDLER_THREADS);

  /** Each receiver brings its own guard to its downloads. */
  final GuardedHttpClient http = GuardedHttpClient.builder(new AddressGuard(List.of())).build();

  private int users;

  private SharedThreads() {}

  /** The caller must {@link #release} them. */
  static synchronized SharedThreads acquire() {
    current = requireNonNullElseGet(current, SharedThreads::new);
    current.users++;
    return current;
  }

  void release() {
    synchronized (SharedThreads.class) {
      if (--users > 0) {
        return;
      }
      current = null;
    }
    http.close();
    sip.close();
    handlers.shutdown();
  }
}
