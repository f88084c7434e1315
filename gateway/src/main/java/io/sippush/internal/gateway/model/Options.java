package io.sippush.internal.gateway.model;

import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The parts of a push that most submissions leave alone.
 *
 * @param headers content headers for the terminal, already cut down to the allow-list
 * @param context what a door wants back with status and notifications, such as the PAP version
 */
public record Options(
    Mode mode,
    boolean noTransform,
    Map<String, String> headers,
    @Nullable String collapseKey,
    @Nullable Notify notifyTo,
    Map<String, String> context) {
  public static final Options NONE = new Options(Mode.AUTO, false, Map.of(), null, null, Map.of());
}
