package io.sippush.internal.server.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedWriter;
import java.io.Console;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.OutputStreamWriter;
import java.io.PrintWriter;
import java.util.Optional;

/** The entry point of the jar. */
public final class Main {
  private Main() {}

  public static void main(String[] args) {
    // Netty would take a stack trace for every 128th buffer, in search of leaks.
    System.getProperties().putIfAbsent("io.netty.leakDetection.level", "disabled");
    Logs.setUp();
    FatalErrors.install();
    Shell shell =
        new Shell(
            System.getenv(),
            System.in,
            writer(FileDescriptor.out),
            writer(FileDescriptor.err),
            terminal().isPresent(),
            Signals::stopRequested);
    System.exit(SipPush.run(shell, args));
  }

  /** JDK 22 to 24 give a console even for a pipe, and only they and later ones can tell which. */
  static Optional<Console> terminal() {
    Optional<Console> console = Optional.ofNullable(System.console());
    try {
      return console.isEmpty()
              || (Boolean) Console.class.getMethod("isTerminal").invoke(console.get())
          ? console
          : Optional.empty();
    } catch (ReflectiveOperationException before22) {
      return console;
    }
  }

  /** Not System.out, which in the POSIX locale turns all but ASCII into question marks. */
  private static PrintWriter writer(FileDescriptor descriptor) {
    return new PrintWriter(
        new BufferedWriter(new OutputStreamWriter(new FileOutputStream(descriptor), UTF_8)), true);
  }
}
