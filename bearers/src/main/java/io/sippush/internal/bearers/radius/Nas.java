package io.sippush.internal.bearers.radius;

import java.net.InetAddress;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The packet gateway that a record is from. Its records need not all name it in the same way.
 *
 * @param source where the packet came from, which may be a proxy for several
 */
record Nas(InetAddress source, @Nullable InetAddress address, @Nullable String identifier) {
  /** By the names that both have, and with none in common by the packets' source. */
  boolean mayBe(Nas other) {
    boolean byAddress = address != null && other.address != null;
    boolean byIdentifier = identifier != null && other.identifier != null;
    return (byAddress || byIdentifier)
        ? (!byAddress || Objects.equals(address, other.address))
            && (!byIdentifier || Objects.equals(identifier, other.identifier))
        : source.equals(other.source);
  }
}
