package io.sippush.gruu.internal;

import io.sippush.featuretags.internal.FeatureSet;
import io.sippush.featuretags.internal.Parameters;
import io.sippush.gruu.Gruu;
import java.time.Duration;
import java.util.Optional;

/**
 * One registered contact, as a REGISTER, its answer or a reginfo document describes it.
 *
 * @param expires empty if the source does not say, which is not the same as zero
 */
public record Binding(
    String uri,
    Optional<InstanceId> instance,
    Optional<Gruu> publicGruu,
    Optional<Gruu> temporaryGruu,
    FeatureSet features,
    Optional<Duration> expires) {

  /** Reads the parameters of a Contact value (RFC 5627 section 5.2). */
  public static Binding of(String uri, Parameters parameters) {
    return new Binding(
        uri,
        parameters.get("+sip.instance").flatMap(InstanceId::parse),
        parameters.get("pub-gruu").flatMap(Gruu::parse),
        parameters.get("temp-gruu").flatMap(Gruu::parse),
        FeatureSet.of(parameters),
        parameters.get("expires").flatMap(Binding::seconds));
  }

  /** Reads delta-seconds; anything above 2^32-1 counts as that (RFC 3261 20.19). */
  public static Optional<Duration> seconds(String text) {
    String digits = text.strip();
    long value = 0;
    for (int i = 0; i < digits.length(); i++) {
      char c = digits.charAt(i);
      if (c < '0' || c > '9') {
        return Optional.empty();
      }
      value = Math.min(10 * value + c - '0', 0xFFFF_FFFFL);
    }
    return digits.isEmpty() ? Optional.empty() : Optional.of(Duration.ofSeconds(value));
  }

  /** The GRUU to send to: the public one, which outlives a re-registration, if there is one. */
  public Optional<Gruu> gruu() {
    return publicGruu.or(() -> temporaryGruu);
  }
}
