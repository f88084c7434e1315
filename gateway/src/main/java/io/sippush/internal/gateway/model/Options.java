package io.sippush.internal.gateway.model;

import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The parts of a push that most submissions leave alone.
 *
 * @param headers content headers for the terminal, already cut down to the allow-list
 * @param context what a door wants back with status and notifications, such as the PAP version
 * @param bearers those that may carry it; empty for any
 * @param awaitsReceipt whether it stays pending after an SMSC has taken it, until that reports
 */
public record Options(
    Mode mode,
    boolean noTransform,
    Map<String, String> headers,
    @Nullable String collapseKey,
    @Nullable Notify notifyTo,
    Map<String, String> context,
    Set<Via> bearers,
    boolean awaitsReceipt) {
  public static final Options NONE =
      new Options(Mode.AUTO, false, Map.of(), null, null, Map.of(), Set.of(), false);

  public boolean allows(Via bearer) {
    return bearers.isEmpty() || bearers.contains(bearer);
  }

  /** The length of its texts, by which it counts against limits on memory. */
  public int characters() {
    int sum = notifyTo == null ? 0 : notifyTo.url().toString().length();
    for (Map<String, String> texts : List.of(headers, context)) {
      for (String text : texts.values()) {
        sum += text.length();
      }
    }
    return sum;
  }

  public Options over(Set<Via> only) {
    return new Options(
        mode, noTransform, headers, collapseKey, notifyTo, context, only, awaitsReceipt);
  }
}
