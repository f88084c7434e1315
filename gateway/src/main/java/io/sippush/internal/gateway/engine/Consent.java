package io.sippush.internal.gateway.engine;

import io.sippush.featuretags.PushResource;
import io.sippush.internal.gateway.access.Initiators;
import io.sippush.internal.gateway.access.Screening;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.model.Rule;
import io.sippush.internal.gateway.store.DirectoryQueries;
import io.sippush.internal.gateway.store.PushRow;
import java.util.Comparator;
import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Applies subscribers' rules (TR 23.974 6.6). A rule on one of a user's URIs holds for them all.
 */
final class Consent {
  static final String WITHHELD = "The subscriber does not take this push.";

  private static final Comparator<Rule> PRECEDENCE =
      Comparator.comparing((Rule rule) -> !rule.initiator().equals(Rule.ANY))
          .thenComparing(rule -> !rule.resource().equals(Rule.ANY))
          .thenComparing(rule -> !rule.allow());

  private final Turn turn;
  private @Nullable Boolean anyRules;

  Consent(Turn turn) {
    this.turn = turn;
  }

  boolean allows(Recipient recipient, String initiator, PushResource resource) {
    DirectoryQueries directory = turn.ledger.unflushed().directory();
    if (anyRules == null) {
      anyRules = directory.hasRules();
    }
    boolean unruled = !turn.settings.optIn();
    if (!anyRules) {
      return unruled;
    }
    Set<Recipient> identities = new HashSet<>(turn.users.identities(recipient));
    identities.add(recipient.user());
    return directory.rules(identities).stream()
        .filter(
            rule ->
                covers(rule.initiator(), initiator) && covers(rule.resource(), resource.toString()))
        .max(PRECEDENCE)
        .map(Rule::allow)
        .orElse(unruled);
  }

  /** Only where the initiator could have sent the push itself. */
  boolean allowsRedirect(PushRow push, Recipient to, Initiators initiators) {
    // A temporary GRUU hides whose rules apply.
    return to.gruu().filter(gruu -> gruu.identity().isEmpty()).isEmpty()
        && initiators
            .named(push.initiator())
            .filter(initiator -> Screening.mayAddress(initiator, to.user().uri()))
            .isPresent()
        && allows(to, push.initiator(), push.resource());
  }

  private static boolean covers(String pattern, String value) {
    return pattern.equals(Rule.ANY) || pattern.equals(value);
  }
}
