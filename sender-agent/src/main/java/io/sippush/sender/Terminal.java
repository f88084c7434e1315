package io.sippush.sender;

import io.sippush.featuretags.PushResource;
import io.sippush.gruu.Gruu;
import java.util.Optional;
import java.util.Set;

/**
 * One device of a user, merged from REGISTER, reg-event and OPTIONS. Not for others to implement.
 */
public interface Terminal {
  /** The URN of its {@code +sip.instance}. */
  Optional<String> instanceId();

  Optional<Gruu> gruu();

  /** The resources that it takes; empty if it has not said, and an empty set if it takes none. */
  Optional<Set<PushResource>> resources();

  /** Whether it is known to accept INVITE. */
  boolean takesSessions();

  Optional<String> userAgent();

  /** Its UAProf, once that has been fetched. */
  Optional<Profile> profile();
}
