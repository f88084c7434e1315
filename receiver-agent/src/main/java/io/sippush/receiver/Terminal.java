package io.sippush.receiver;

import io.sippush.featuretags.PushResource;
import io.sippush.featuretags.internal.FeatureSet;
import io.sippush.gruu.Identity;
import io.sippush.gruu.internal.Binding;
import io.sippush.gruu.internal.InstanceId;
import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.sip.transport.Listener;
import java.net.URI;
import java.util.Collection;
import java.util.List;
import java.util.Optional;

/** How this terminal presents itself. */
record Terminal(
    Identity user,
    InstanceId instance,
    List<String> icsis,
    List<String> iaris,
    String userAgent,
    Optional<URI> profile) {

  /** Where it is reached through a listener. */
  SipUri addressAt(Listener listener) {
    return listener.uri(SipUri.parse(user.toString()).user());
  }

  /** A Contact value: a GRUU or an address, and the feature tags (SIP Push 5.1, 6.1). */
  String contact(String uri, Collection<PushResource> resources) {
    return "<"
        + uri
        + ">;+sip.instance="
        + instance.quoted()
        + FeatureSet.icsiParameter(icsis)
        + FeatureSet.iariParameter(iaris)
        + FeatureSet.pushParameter(resources);
  }

  /** Whether a binding in the registrar's answer is ours. */
  boolean owns(Binding binding, SipUri address) {
    return binding.instance().map(instance::equals).orElse(false)
        || binding.uri().equalsIgnoreCase(address.toString());
  }
}
