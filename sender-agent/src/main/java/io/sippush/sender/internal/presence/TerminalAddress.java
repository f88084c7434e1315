package io.sippush.sender.internal.presence;

import io.sippush.gruu.Gruu;
import io.sippush.gruu.internal.Binding;
import io.sippush.gruu.internal.InstanceId;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The names by which one source knows a terminal. A terminal may have written any of them, so
 * {@link KnownTerminal} decides which GRUU is safe to send to.
 */
public record TerminalAddress(
    String uri,
    @Nullable InstanceId instance,
    @Nullable Gruu publicGruu,
    @Nullable Gruu temporaryGruu) {

  /** An address with one GRUU of either kind, or none. */
  public static TerminalAddress of(String uri, @Nullable InstanceId instance, @Nullable Gruu gruu) {
    return gruu == null || gruu.identity().isPresent()
        ? new TerminalAddress(uri, instance, gruu, null)
        : new TerminalAddress(uri, instance, null, gruu);
  }

  static TerminalAddress of(Binding binding) {
    return new TerminalAddress(
        binding.uri(),
        binding.instance().orElse(null),
        binding.publicGruu().filter(gruu -> gruu.identity().isPresent()).orElse(null),
        binding.temporaryGruu().filter(gruu -> gruu.identity().isEmpty()).orElse(null));
  }

  @Nullable Gruu gruu() {
    return publicGruu == null ? temporaryGruu : publicGruu;
  }

  /** Whether nothing but the URI ties it to a terminal. */
  public boolean isAnonymous() {
    return instance == null && gruu() == null;
  }

  boolean hasUri(String other) {
    return uri.equalsIgnoreCase(other);
  }

  boolean isSameTerminal(TerminalAddress other) {
    if (instance != null && other.instance != null) {
      return instance.equals(other.instance);
    }
    return hasUri(other.uri)
        || (publicGruu != null && publicGruu.equals(other.publicGruu))
        || (temporaryGruu != null && temporaryGruu.equals(other.temporaryGruu));
  }

  /** This address, with what it leaves out taken from an older one of the same terminal. */
  TerminalAddress after(TerminalAddress older) {
    return new TerminalAddress(
        uri,
        instance == null ? older.instance : instance,
        publicGruu == null ? older.publicGruu : publicGruu,
        temporaryGruu == null ? older.temporaryGruu : temporaryGruu);
  }

  int characters() {
    return Stream.of(uri, instance, publicGruu, temporaryGruu)
        .mapToInt(name -> name == null ? 0 : name.toString().length())
        .sum();
  }
}
