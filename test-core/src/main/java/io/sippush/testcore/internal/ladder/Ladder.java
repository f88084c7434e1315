package io.sippush.testcore.internal.ladder;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Draws rungs as lines of text: the time, the lanes, and a note. */
public final class Ladder {
  private static final int TIME_WIDTH = 8;
  private static final String DIM = "2";

  private final Map<String, Integer> columns = new LinkedHashMap<>();
  private final int lanesEnd;
  private final int width;
  private final boolean colour;

  /**
   * A party.
   *
   * @param gap columns from the lane before it, or from the time
   */
  public record Lane(String name, int gap) {}

  /** No line is longer than {@code width}. */
  public Ladder(List<Lane> lanes, int width, boolean colour) {
    int column = TIME_WIDTH;
    for (Lane lane : lanes) {
      column += lane.gap();
      columns.put(lane.name(), column);
    }
    lanesEnd = column + 1;
    this.width = width;
    this.colour = colour;
  }

  /** The names of the lanes. */
  public String heading() {
    StringBuilder line = new StringBuilder();
    columns.forEach(
        (name, column) ->
            line.append(" ".repeat(Math.max(1, column - name.length() / 2 - line.length())))
                .append(name));
    return line.toString();
  }

  /** Draws a rung, whose time counts from {@code start}. Both its ends must be lanes. */
  public String draw(Rung rung, Instant start) {
    int from = requireNonNull(columns.get(rung.from()), rung.from());
    int to = requireNonNull(columns.get(rung.to()), rung.to());
    int left = Math.min(from, to);
    int right = Math.max(from, to);
    String note = fit(rung.note(), width - lanesEnd - 2);
    return paint(DIM, time(Duration.between(start, rung.at())) + lanes(TIME_WIDTH, left + 1))
        + paint(hue(rung.protocol()), arrow(rung, right - left - 1, from < to))
        + paint(DIM, lanes(right, lanesEnd) + (note.isEmpty() ? "" : "  " + note));
  }

  private static String time(Duration since) {
    long millis = Math.max(0, since.toMillis());
    return millis < 10_000
        ? String.format(Locale.ROOT, "%5d ms", millis)
        : String.format(Locale.ROOT, "%6d s", millis / 1000);
  }

  private String lanes(int first, int end) {
    return IntStream.range(first, end)
        .mapToObj(column -> columns.containsValue(column) ? "│" : " ")
        .collect(Collectors.joining());
  }

  private static String arrow(Rung rung, int length, boolean rightward) {
    String stroke = rung.protocol() == Message.Protocol.MSRP ? "═" : "─";
    String label = " " + fit(rung.label(), length - 4) + " ";
    int strokes = Math.max(0, length - label.length() - 1);
    String tail = stroke.repeat((strokes + 1) / 2);
    String neck = stroke.repeat(strokes / 2);
    return rightward ? tail + label + neck + "►" : "◄" + neck + label + tail;
  }

  /** Text from the wire must not steer the terminal. */
  private static String fit(String text, int most) {
    String plain = text.replaceAll("[\\p{Cc}\\p{Cf}]", "?");
    return plain.length() <= most ? plain : plain.substring(0, Math.max(0, most - 1)) + "…";
  }

  private static String hue(Message.Protocol protocol) {
    return switch (protocol) {
      case SIP -> "36";
      case MSRP -> "35";
      case HTTP -> "33";
    };
  }

  private String paint(String code, String text) {
    return colour ? "\u001B[" + code + "m" + text + "\u001B[0m" : text;
  }
}
