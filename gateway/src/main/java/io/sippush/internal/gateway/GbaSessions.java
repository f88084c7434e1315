package io.sippush.internal.gateway;

import io.sippush.internal.gateway.model.Address;
import io.sippush.internal.gateway.store.Store;
import java.nio.ByteBuffer;
import java.security.SecureRandom;

/**
 * Session ids for GBA Push, which differ between one recipient's sessions (TS 24.109 J.2.2).
 * Recipients share a fixed number of stored counters, so the store does not grow with them.
 */
public final class GbaSessions {
  private static final int COUNTERS = 1 << 16;

  private final Store store;
  private final SecureRandom random = new SecureRandom();

  GbaSessions(Store store) {
    this.store = store;
  }

  /** The next id, from 0 to 65535. Blocks for a write. */
  public int next(Address recipient) {
    String counter = "gba-session-" + Math.floorMod(recipient.canonical().hashCode(), COUNTERS);
    // A random start keeps apart the counters of two addresses of one user.
    int first = random.nextInt();
    return store.write(
        tx -> {
          char id =
              (char)
                  tx.property(counter)
                      .map(last -> ByteBuffer.wrap(last).getChar() + 1)
                      .orElse(first)
                      .intValue();
          tx.putProperty(counter, ByteBuffer.allocate(Character.BYTES).putChar(id).array());
          return (int) id;
        });
  }
}
