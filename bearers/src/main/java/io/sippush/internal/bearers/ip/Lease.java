package io.sippush.internal.bearers.ip;

import java.net.InetAddress;
import java.util.function.BooleanSupplier;

/**
 * The address of a recipient.
 *
 * @param held whether it is still the recipient's; asked at the last moment before a push leaves
 */
public record Lease(InetAddress address, BooleanSupplier held) {
  static final String LOST = "the terminal has given up its address";

  /** The address as a URI has it. */
  String host() {
    String text = address.getHostAddress();
    return text.contains(":") ? "[" + text + "]" : text;
  }
}
