package io.sippush.internal.server.config;

import java.util.List;

/** What is wrong with a configuration. The message is the first problem. */
public final class ConfigException extends Exception {
  private final List<String> problems;

  ConfigException(List<String> problems) {
    super(problems.get(0));
    this.problems = List.copyOf(problems);
  }

  /** One line for each, as {@code FILE:LINE: what to do}. */
  public List<String> problems() {
    return problems;
  }
}
