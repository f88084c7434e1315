package io.sippush.sender.internal;

import java.net.URI;
import org.jspecify.annotations.Nullable;

/**
 * What a terminal told us by OPTIONS (SIP Push 5.2).
 *
 * @param contact its Contact, with no expiry
 * @param at in epoch seconds
 * @param misses how often in a row its GRUU was answered 404 or 480
 */
record Negotiation(
    Contact contact,
    boolean takesDeflate,
    @Nullable String userAgent,
    @Nullable URI profile,
    long at,
    Standing standing,
    int misses) {

  /** How it compares with what the core has said. */
  enum Standing {
    /** The core has listed no contacts since. */
    NEWER,
    OLDER,
    /** Its GRUU led nowhere, and there has been no news since. */
    MISSED
  }

  Negotiation with(Standing changed, int missCount) {
    return new Negotiation(contact, takesDeflate, userAgent, profile, at, changed, missCount);
  }
}
