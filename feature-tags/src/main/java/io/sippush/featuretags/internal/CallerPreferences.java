package io.sippush.featuretags.internal;

import io.sippush.featuretags.PushResource;
import java.util.List;
import java.util.OptionalDouble;

/** The Accept-Contact and Reject-Contact values of a request (RFC 3841). */
public record CallerPreferences(List<Accept> accept, List<FeatureSet> reject) {

  /** One Accept-Contact value. */
  public record Accept(FeatureSet features, boolean require, boolean explicit) {}

  /** Reads header values that are already split at their commas. */
  public static CallerPreferences parse(List<String> acceptContact, List<String> rejectContact) {
    return new CallerPreferences(
        acceptContact.stream()
            .map(Parameters::parse)
            .map(p -> new Accept(FeatureSet.of(p), p.has("require"), p.has("explicit")))
            .toList(),
        rejectContact.stream().map(Parameters::parse).map(FeatureSet::of).toList());
  }

  /** The push resources that the request is aimed at (SIP Push 7.2). */
  public List<PushResource> pushResources() {
    return accept.stream().flatMap(a -> a.features().pushResources().stream()).distinct().toList();
  }

  /** The caller preference Qa of RFC 3841 7.2.4; empty if the contact must be left out. */
  public OptionalDouble score(FeatureSet contact) {
    if (contact.tags().isEmpty()) {
      return OptionalDouble.of(1); // 7.2.3: a contact without feature parameters is immune.
    }
    if (reject.stream().anyMatch(r -> r.shareNamedBy(contact) == 1 && r.matches(contact))) {
      return OptionalDouble.empty();
    }
    double sum = 0;
    int matching = 0;
    for (Accept predicate : accept) {
      boolean matches = predicate.features().matches(contact);
      double score = predicate.features().shareNamedBy(contact);
      boolean notExplicit = predicate.explicit() && score < 1;
      if (predicate.require() && (!matches || notExplicit)) {
        return OptionalDouble.empty();
      }
      if (matches) {
        matching++;
        sum += notExplicit ? 0 : score;
      }
    }
    return OptionalDouble.of(accept.isEmpty() ? 1 : sum / Math.max(matching, 1));
  }
}
