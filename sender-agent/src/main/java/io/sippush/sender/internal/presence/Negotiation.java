package io.sippush.sender.internal.presence;

import io.sippush.featuretags.PushResource;
import java.net.URI;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What a terminal told us by OPTIONS (SIP Push 5.2).
 *
 * @param misses how often its GRUU has led nowhere
 */
public record Negotiation(
    TerminalAddress address,
    StatedResources resources,
    boolean takesSessions,
    boolean takesDeflate,
    @Nullable String userAgent,
    @Nullable URI profile,
    int misses) {

  Negotiation without(Set<PushResource> dropped) {
    return new Negotiation(
        address,
        resources.without(dropped),
        takesSessions,
        takesDeflate,
        userAgent,
        profile,
        misses);
  }

  Negotiation missedAgain() {
    return new Negotiation(
        address, resources, takesSessions, takesDeflate, userAgent, profile, misses + 1);
  }

  int characters() {
    return address.characters()
        + resources.characters()
        + (userAgent == null ? 0 : userAgent.length())
        + (profile == null ? 0 : profile.toString().length());
  }
}
