package io.sippush.internal.gateway.notify;

import io.sippush.internal.gateway.model.AddressStatus;
import io.sippush.internal.gateway.model.PushStatus;
import java.util.Map;

/** Writes a result notification. It is called on the notifying thread, again for each try. */
@FunctionalInterface
public interface ResultFormat {
  /** The body of a POST, and its headers, Content-Type among them. */
  record Message(Map<String, String> headers, byte[] body) {}

  /** Writes the final state of one address, which is the only one that {@code push} lists. */
  Message format(PushStatus push, AddressStatus address);
}
