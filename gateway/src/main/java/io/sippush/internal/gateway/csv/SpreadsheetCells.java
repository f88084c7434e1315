package io.sippush.internal.gateway.csv;

import static java.util.Objects.requireNonNullElse;

import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Undoes what a spreadsheet does to a cell, or says that it cannot be undone. */
final class SpreadsheetCells {
  private static final Pattern EDGES =
      Pattern.compile("^[\\h\\v\\p{Cf}]++|(?<![\\h\\v\\p{Cf}])[\\h\\v\\p{Cf}]++$");
  private static final Pattern KEPT_AS_TEXT = Pattern.compile("=\"(.*)\"|['=]([+\\d].*)");
  private static final Pattern DESTROYED =
      Pattern.compile(
          "(?i)\\+?\\d+([.,]\\d+)?e[+-]?\\d+|\\+?\\d+[.,]00?|-\\d+|0|#+|#[a-z/0]+[!?]?");

  private SpreadsheetCells() {}

  /** The text without white space, or the marks that keep a number from being calculated. */
  static String text(String cell) {
    String trimmed = EDGES.matcher(cell).replaceAll("");
    Matcher marked = KEPT_AS_TEXT.matcher(trimmed);
    return marked.matches()
        ? requireNonNullElse(marked.group(1), marked.group(2)).strip()
        : trimmed;
  }

  static boolean isDestroyedNumber(String text) {
    return DESTROYED.matcher(text).matches();
  }
}
