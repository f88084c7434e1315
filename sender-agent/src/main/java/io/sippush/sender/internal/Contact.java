package io.sippush.sender.internal;

import io.sippush.featuretags.PushResource;
import io.sippush.featuretags.internal.FeatureSet;
import io.sippush.gruu.Gruu;
import io.sippush.gruu.internal.Binding;
import io.sippush.gruu.internal.InstanceId;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * One registered contact, as reg-event or an embedded REGISTER told it.
 *
 * @param id reginfo's contact id, or the URI where there was none
 * @param resources null if the contact has no feature tags, and so has not said
 * @param expires in epoch seconds
 */
record Contact(
    String id,
    String uri,
    @Nullable InstanceId instance,
    @Nullable Gruu gruu,
    @Nullable Set<PushResource> resources,
    boolean takesSessions,
    long expires) {

  static Contact of(String id, Binding binding, long expires) {
    FeatureSet features = binding.features();
    return new Contact(
        id,
        binding.uri(),
        binding.instance().orElse(null),
        binding.gruu().orElse(null),
        features.statesCapabilities() ? Set.copyOf(features.pushResources()) : null,
        features.methods().contains("INVITE"),
        expires);
  }

  /** Whether nothing ties the contact to the terminal that negotiated from it. */
  boolean isAnonymous() {
    return instance == null && gruu == null;
  }

  boolean isSameTerminal(Contact other) {
    if (instance != null && other.instance != null) {
      return instance.equals(other.instance);
    }
    return uri.equals(other.uri) || (gruu != null && gruu.equals(other.gruu));
  }

  boolean takesPushes() {
    return resources != null && !resources.isEmpty();
  }

  Contact withId(String replaced) {
    return new Contact(replaced, uri, instance, gruu, resources, takesSessions, expires);
  }

  Contact withResources(@Nullable Set<PushResource> replaced) {
    return new Contact(id, uri, instance, gruu, replaced, takesSessions, expires);
  }

  /** This newer account of a contact, with what it leaves out taken from the older one. */
  Contact after(Contact older) {
    // A source that gives the instance id gives all parameters: the tags have really gone.
    Set<PushResource> unstated =
        instance != null && older.resources != null ? Set.of() : older.resources;
    return new Contact(
        older.id,
        uri,
        instance == null ? older.instance : instance,
        gruu == null ? older.gruu : gruu,
        resources == null ? unstated : resources,
        takesSessions,
        expires);
  }
}
