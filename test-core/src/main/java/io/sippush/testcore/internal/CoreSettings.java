package io.sippush.testcore.internal;

import io.sippush.gruu.Identity;
import io.sippush.gruu.internal.SipUri;
import java.time.Duration;
import java.util.List;
import java.util.Map;

/** What the core is provisioned with. */
public record CoreSettings(
    String domain,
    Map<Identity, String> passwords,
    String algorithm,
    List<List<Identity>> implicitSets,
    Duration minExpires,
    Duration maxExpires,
    boolean gruus) {

  /** The implicit registration set of an identity, the default identity first. */
  List<Identity> setOf(Identity identity) {
    return implicitSets.stream()
        .filter(set -> set.contains(identity))
        .findFirst()
        .orElse(List.of(identity));
  }

  boolean serves(Identity identity) {
    String uri = identity.toString();
    return setOf(identity).size() > 1
        || (SipUri.isSip(uri) && SipUri.parse(uri).host().equals(domain));
  }
}
