package io.sippush.internal.server.cli;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.encoder.PatternLayoutEncoder;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.ConsoleAppender;
import org.slf4j.LoggerFactory;

/** Sends the log to standard error, unless the operator has given Logback a file of their own. */
final class Logs {
  private Logs() {}

  static void setUp() {
    if (isOurs() && LoggerFactory.getILoggerFactory() instanceof LoggerContext context) {
      context.reset();
      PatternLayoutEncoder encoder = new PatternLayoutEncoder();
      encoder.setContext(context);
      encoder.setPattern("%d{yyyy-MM-dd'T'HH:mm:ss.SSS,UTC}Z %-5level %msg%n");
      encoder.start();
      ConsoleAppender<ILoggingEvent> console = new ConsoleAppender<>();
      console.setContext(context);
      console.setTarget("System.err");
      console.setEncoder(encoder);
      console.start();
      Logger root = context.getLogger(Logger.ROOT_LOGGER_NAME);
      root.addAppender(console);
      root.setLevel(Level.WARN);
      // It prints a stack trace for each failed bind, which the bearer reports in a line.
      context.getLogger("org.jsmpp").setLevel(Level.OFF);
    }
  }

  /** Sets the level of our own loggers. Libraries keep to warnings: their detail has content. */
  static void level(Level level) {
    if (isOurs() && LoggerFactory.getLogger("io.sippush") instanceof Logger logger) {
      logger.setLevel(level);
    }
  }

  private static boolean isOurs() {
    return System.getProperty("logback.configurationFile") == null;
  }
}
