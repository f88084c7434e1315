package io.sippush.internal.server.cli;

/** Ends a command with one line and an exit code. */
final class Exit extends RuntimeException {
  static final int OK = 0;
  static final int FAILED = 1;
  static final int USAGE = 2;
  static final int UNREACHABLE = 3;
  static final int PENDING = 4;

  final int code;

  Exit(int code, String line) {
    super(line, null, false, false);
    this.code = code;
  }
}
