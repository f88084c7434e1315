package io.sippush.internal.server.http;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.channels.Selector;
import java.util.concurrent.Executor;
import org.eclipse.jetty.io.Connection;
import org.eclipse.jetty.io.ManagedSelector;
import org.eclipse.jetty.io.SelectorManager;
import org.eclipse.jetty.server.ConnectionFactory;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.util.thread.QueuedThreadPool;
import org.eclipse.jetty.util.thread.Scheduler;
import org.jspecify.annotations.Nullable;

/**
 * A connector whose one selector thread also writes the gateway's answers, and reads what follows
 * them. Left alone, Jetty wakes a worker and then the selector for each answer; here all the
 * answers of a commit cost one wake-up.
 */
final class NetworkConnector extends ServerConnector {
  final Rounds rounds = new Rounds(System::nanoTime);

  private final Threads threads;

  /** Jetty's pool, but for connections that are resumed by a task of {@link #post}. */
  static final class Threads extends QueuedThreadPool {
    private volatile @Nullable ManagedSelector selector;
    private volatile @Nullable Thread posted;

    Threads(int most) {
      super(most, 2);
    }

    @Override
    public void execute(Runnable task) {
      if (task instanceof Connection && Thread.currentThread().equals(posted)) {
        post(task);
      } else {
        super.execute(task);
      }
    }

    private void post(Runnable task) {
      requireNonNull(selector)
          .submit(
              unused -> {
                posted = Thread.currentThread();
                try {
                  task.run();
                } finally {
                  posted = null;
                }
              });
    }
  }

  NetworkConnector(Server server, ConnectionFactory... protocols) {
    super(server, 0, 1, protocols);
    threads = (Threads) server.getThreadPool();
  }

  /** Runs a task that does not block. Only for a listener whose handler does not block either. */
  void post(Runnable task) {
    threads.post(task);
  }

  @Override
  protected SelectorManager newSelectorManager(
      Executor executor, Scheduler scheduler, int selectors) {
    return new ServerConnectorManager(executor, scheduler, selectors) {
      @Override
      protected ManagedSelector newSelector(int id) {
        ManagedSelector selector =
            new ManagedSelector(this, id) {
              @Override
              protected int select(Selector keys) throws IOException {
                rounds.next();
                return super.select(keys);
              }
            };
        threads.selector = selector;
        return selector;
      }
    };
  }
}
