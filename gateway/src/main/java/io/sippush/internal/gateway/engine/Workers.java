package io.sippush.internal.gateway.engine;

/** The gateway's threads. */
public final class Workers {
  private Workers() {}

  public static Thread start(String name, Runnable work) {
    Thread thread = daemon(name, work);
    thread.start();
    return thread;
  }

  static Thread daemon(String name, Runnable work) {
    Thread thread = new Thread(work, "gateway-" + name);
    thread.setDaemon(true);
    return thread;
  }

  /** Waits for a thread that has been told to end, even if this one is interrupted. */
  public static void join(Thread thread) {
    boolean interrupted = false;
    while (thread.isAlive()) {
      try {
        thread.join();
      } catch (InterruptedException e) {
        interrupted = true;
      }
    }
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }
}
