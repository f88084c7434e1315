package io.sippush.sender.internal.presence;

import io.sippush.featuretags.PushResource;
import io.sippush.featuretags.internal.FeatureSet;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The push resources that one source has named for a terminal, and when. */
public record StatedResources(Set<PushResource> ids, long at) {
  public static final int MAX = 256;

  public StatedResources {
    ids = Set.copyOf(ids);
  }

  /** Null if the push tag is missing: registrars and notifiers pass on only some tags. */
  static @Nullable StatedResources ifTagged(FeatureSet features, long at) {
    return features.hasPushTag() ? inFull(features, at) : null;
  }

  /** Null if there are too many to keep, which leaves the terminal to be tried. */
  static @Nullable StatedResources inFull(FeatureSet features, long at) {
    List<PushResource> ids = features.pushResources();
    return ids.size() > MAX ? null : new StatedResources(Set.copyOf(ids), at);
  }

  /** What either of two sources has named, as of the later one. */
  static @Nullable StatedResources union(
      @Nullable StatedResources one, @Nullable StatedResources other) {
    if (one == null || other == null) {
      return one == null ? other : one;
    }
    Set<PushResource> both = new HashSet<>(one.ids);
    both.addAll(other.ids);
    return new StatedResources(both, Math.max(one.at, other.at));
  }

  /** The resources of this statement that a later one no longer has. */
  Set<PushResource> droppedBy(StatedResources later) {
    return without(later.ids).ids;
  }

  StatedResources without(Set<PushResource> dropped) {
    return new StatedResources(
        ids.stream().filter(id -> !dropped.contains(id)).collect(Collectors.toSet()), at);
  }

  int characters() {
    return ids.stream().mapToInt(id -> id.toString().length() + 1).sum();
  }
}
