package io.sippush.internal.server.cli;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandleProxies;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.concurrent.CompletableFuture;
import org.slf4j.LoggerFactory;

/**
 * Turns SIGTERM and SIGINT into a request to stop; a second one ends the process at once. A
 * shutdown hook would not do, since the exit code is 143 by then.
 */
final class Signals {
  private Signals() {}

  static CompletableFuture<Void> stopRequested() {
    CompletableFuture<Void> stop = new CompletableFuture<>();
    Runnable onSignal =
        () -> {
          if (!stop.complete(null)) {
            System.exit(Exit.FAILED);
          }
        };
    if (!handle(onSignal, "TERM", "INT")) {
      LoggerFactory.getLogger(Signals.class)
          .warn("This JVM keeps its signals, so SIGTERM will not drain. Run it without -Xrs.");
    }
    return stop;
  }

  /** Returns whether the JVM gave the signals up. */
  static boolean handle(Runnable onSignal, String... names) {
    // The class is supported (JEP 260), but javac warns of any direct use and cannot be told not
    // to.
    try {
      Class<?> signal = Class.forName("sun.misc.Signal");
      Class<?> handlerType = Class.forName("sun.misc.SignalHandler");
      MethodHandle run =
          MethodHandles.publicLookup()
              .findVirtual(Runnable.class, "run", MethodType.methodType(void.class))
              .bindTo(onSignal);
      Object handler =
          MethodHandleProxies.asInterfaceInstance(
              handlerType, MethodHandles.dropArguments(run, 0, signal));
      for (String name : names) {
        signal
            .getMethod("handle", signal, handlerType)
            .invoke(null, signal.getConstructor(String.class).newInstance(name), handler);
      }
      return true;
    } catch (ReflectiveOperationException e) {
      return false;
    }
  }
}
