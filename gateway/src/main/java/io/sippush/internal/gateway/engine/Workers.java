package io.sippush.internal.gateway.engine;

/** The gateway's threads. It cannot do without any of them. */
public final class Workers {
  private static final String PREFIX = "gateway-";

  private Workers() {}

  public static Thread start(String name, Runnable work) {
    Thread thread = new Thread(work, PREFIX + name);
    thread.setDaemon(true);
    thread.start();
    return thread;
  }

  public static boolean isOne(Thread thread) {
    return thread.getName().startsWith(PREFIX);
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
