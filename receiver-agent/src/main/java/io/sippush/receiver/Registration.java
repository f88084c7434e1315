package io.sippush.receiver;

import io.sippush.featuretags.PushResource;
import io.sippush.gruu.Gruu;
import io.sippush.gruu.Identity;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * A registration with the core, and what negotiation made of it.
 *
 * @param senders those that answered OPTIONS with 200
 */
public record Registration(
    Instant expires,
    Optional<Gruu> publicGruu,
    Optional<Gruu> temporaryGruu,
    List<Sender> senders) {

  /**
   * What a Push Sender Agent said of itself (SIP Push 5.1).
   *
   * @param resources those of ours that it serves
   * @param methods its Allow header
   */
  public record Sender(Identity identity, Set<PushResource> resources, Set<String> methods) {}
}
