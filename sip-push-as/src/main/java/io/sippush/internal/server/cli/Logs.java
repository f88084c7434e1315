package io.sippush.internal.server.cli;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.encoder.PatternLayoutEncoder;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.ConsoleAppender;
import ch.qos.logback.core.encoder.LayoutWrappingEncoder;
import io.sippush.internal.server.config.Config;
import java.nio.charset.StandardCharsets;
import org.slf4j.LoggerFactory;

/** Sends the log to standard error, unless the operator has given Logback a file of their own. */
final class Logs {
  private static final String APPENDER = "standard-error";

  private Logs() {}

  static void setUp() {
    if (isOurs() && LoggerFactory.getILoggerFactory() instanceof LoggerContext context) {
      context.reset();
      PatternLayoutEncoder encoder = new PatternLayoutEncoder();
      encoder.setContext(context);
      encoder.setPattern(
          "%d{yyyy-MM-dd'T'HH:mm:ss.SSS,UTC}Z %-5level %msg%replace( %kvp{NONE}){'^ $',''}%n");
      encoder.start();
      ConsoleAppender<ILoggingEvent> console = new ConsoleAppender<>();
      console.setContext(context);
      console.setName(APPENDER);
      console.setTarget("System.err");
      console.setEncoder(encoder);
      console.start();
      Logger root = context.getLogger(Logger.ROOT_LOGGER_NAME);
      root.addAppender(console);
      root.setLevel(Level.WARN);
      // It prints a stack trace for each failed bind, which the bearer reports in a line.
      context.getLogger("org.jsmpp").setLevel(Level.OFF);
      // Likewise for each connection to a database that is away.
      context.getLogger("com.zaxxer.hikari").setLevel(Level.OFF);
    }
  }

  /** Sets the level of our own loggers. Libraries keep to warnings: their detail has content. */
  static void level(Level level) {
    if (isOurs() && LoggerFactory.getLogger("io.sippush") instanceof Logger logger) {
      logger.setLevel(level);
    }
  }

  static void format(Config.LogFormat format) {
    if (format == Config.LogFormat.JSON
        && LoggerFactory.getLogger(Logger.ROOT_LOGGER_NAME) instanceof Logger root
        && root.getAppender(APPENDER) instanceof ConsoleAppender<ILoggingEvent> console) {
      LayoutWrappingEncoder<ILoggingEvent> encoder = new LayoutWrappingEncoder<>();
      encoder.setLayout(new JsonLayout());
      encoder.setCharset(StandardCharsets.UTF_8);
      console.setEncoder(encoder);
    }
  }

  private static boolean isOurs() {
    return System.getProperty("logback.configurationFile") == null;
  }
}
