package io.sippush.sender.internal.presence;

import io.sippush.featuretags.PushResource;
import org.jspecify.annotations.Nullable;

/**
 * A request that reached no terminal which takes it. It speaks for that target alone.
 *
 * @param target the Request-URI
 * @param resource null if the answer would have been the same for any
 */
record MissedTarget(String target, @Nullable PushResource resource, long at) {
  boolean covers(String uri, PushResource wanted) {
    return target.equals(uri) && (resource == null || resource.equals(wanted));
  }

  long lapsesAt() {
    return at + PresenceTimes.PROOF_LIFETIME;
  }
}
