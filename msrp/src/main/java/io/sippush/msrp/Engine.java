package io.sippush.msrp;

import io.sippush.msrp.internal.MsrpUri;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicInteger;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What the sessions of one endpoint share: threads, the session table, and the clock. */
final class Engine {
  private static final Logger log = LoggerFactory.getLogger(Engine.class);

  final Settings settings;
  final MsrpLimits limits;
  final Threads threads;
  final WorkerTasks workers;
  final PartialFiles partialFiles;
  final Network network;

  /** Messages that are being sent, among which the buffer budget is shared. */
  final AtomicInteger feeds = new AtomicInteger();

  /** Received messages that still own a spool file; they can outlive their sessions. */
  final Set<IncomingMessage> incoming = ConcurrentHashMap.newKeySet();

  private final Map<String, Session> sessions = new ConcurrentHashMap<>();
  private final Runnable ticker = this::tick;
  private volatile boolean closed;

  private Engine(Settings settings) {
    this.settings = settings;
    limits = settings.limits();
    threads = Threads.acquire(settings);
    workers = new WorkerTasks(threads.workers);
    partialFiles = new PartialFiles(limits, settings.nanoTime(), workers);
    network = new Network(settings, threads);
  }

  static Engine start(Settings settings) throws IOException {
    Engine engine = new Engine(settings);
    try {
      engine.network.start(engine);
    } catch (IOException e) {
      engine.close();
      throw e;
    }
    engine.threads.tick(engine.ticker);
    return engine;
  }

  long now() {
    return settings.nanoTime().getAsLong();
  }

  boolean hasElapsed(Duration time, long since) {
    return now() - since >= time.toNanos();
  }

  synchronized void register(Session session) {
    if (closed) {
      throw new RejectedExecutionException("The MSRP endpoint is closed");
    }
    if (sessions.size() >= limits.maxSessions) {
      throw new RejectedExecutionException(
          "All " + limits.maxSessions + " MSRP sessions are in use");
    }
    sessions.put(session.uri.sessionId(), session);
  }

  boolean isClosed() {
    return closed;
  }

  void unregister(Session session) {
    sessions.remove(session.uri.sessionId());
  }

  int sessionCount() {
    return sessions.size();
  }

  /** Finds the session that a request is for (RFC 4975 section 7.3). */
  Session find(List<MsrpUri> toPath) throws Refusal {
    Session session = sessions.get(toPath.get(0).sessionId());
    if (session == null || toPath.size() != 1 || !matches(session.uri, toPath.get(0))) {
      throw Refusal.noSuchSession();
    }
    return session;
  }

  boolean matches(MsrpUri expected, MsrpUri actual) {
    return settings.matchSessionIdOnly()
        ? expected.sessionId().equals(actual.sessionId())
        : expected.equals(actual);
  }

  /** One sweep serves every timer, so a busy transfer never schedules or cancels anything. */
  private void tick() {
    try {
      sessions.values().forEach(Session::tick);
      incoming.forEach(IncomingMessage::tick);
      network.tick();
      partialFiles.trim();
    } catch (RuntimeException e) {
      log.error("A timer failed", e);
    }
  }

  void close() {
    synchronized (this) {
      if (closed) {
        return;
      }
      closed = true;
    }
    String cause = "The MSRP endpoint was closed";
    sessions.values().forEach(session -> session.end(cause));
    incoming.forEach(message -> message.close(cause));
    partialFiles.close();
    network.close();
    if (!threads.includesCaller()) {
      workers.awaitFinished(Threads.STOP_MILLIS);
    }
    threads.release(ticker);
  }
}
