package io.sippush.receiver;

import io.sippush.featuretags.PushResource;
import io.sippush.featuretags.internal.FeatureSet;
import io.sippush.gruu.Gruu;
import io.sippush.gruu.Identity;
import io.sippush.gruu.internal.Binding;
import io.sippush.gruu.internal.InstanceId;
import io.sippush.gruu.internal.SipUri;
import java.net.URI;
import java.util.Collection;
import java.util.List;
import java.util.Optional;

/**
 * How this terminal presents itself.
 *
 * @param address where it listens
 */
record Terminal(
    Identity user,
    InstanceId instance,
    SipUri address,
    List<String> icsis,
    List<String> iaris,
    String userAgent,
    Optional<URI> profile) {

  /** A Contact value: the GRUU if there is one, and the feature tags (SIP Push 5.1, 6.1). */
  String contact(Optional<Gruu> gruu, Collection<PushResource> resources) {
    return "<"
        + gruu.map(Gruu::toString).orElse(address.toString())
        + ">;+sip.instance="
        + instance.quoted()
        + FeatureSet.icsiParameter(icsis)
        + FeatureSet.iariParameter(iaris)
        + FeatureSet.pushParameter(resources);
  }

  /** Whether a binding in the registrar's answer is ours. */
  boolean owns(Binding binding) {
    return binding.instance().map(instance::equals).orElse(false)
        || binding.uri().equalsIgnoreCase(address.toString());
  }
}
