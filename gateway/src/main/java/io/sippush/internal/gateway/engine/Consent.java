package io.sippush.internal.gateway.engine;

import io.sippush.featuretags.PushResource;
import io.sippush.internal.gateway.access.Initiators;
import io.sippush.internal.gateway.access.Screening;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.model.Rule;
import io.sippush.internal.gateway.model.SubscriberKey;
import io.sippush.internal.gateway.store.DirectoryQueries;
import io.sippush.internal.gateway.store.PushRow;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Applies subscribers' rules (TR 23.974 6.6). A rule on one of a user's URIs holds for them all.
 */
final class Consent {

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
    if (recipient.isAnonymous() && directory.anyoneBlocks(initiator, resource.toString())) {
      return false;
    }
    SubscriberKey key = SubscriberKey.of(recipient);
    Set<Recipient> identities = identities(new Recipient(key.exact()), recipient);
    Set<SubscriberKey> exact =
        identities.stream().map(SubscriberKey::of).collect(Collectors.toSet());
    // Whoever the core might take the recipient for can block, but cannot allow.
    identities.addAll(identities(new Recipient(key.folded()), new Recipient(key.forBlocking())));
    turn.settings
        .numbers()
        .mayStandFor(new Recipient(key.exact()))
        .ifPresent(number -> identities.addAll(identities(number, number)));
    return directory.rules(identities).stream()
        .filter(
            rule ->
                covers(rule.initiator(), initiator) && covers(rule.resource(), resource.toString()))
        .filter(rule -> !rule.allow() || exact.contains(SubscriberKey.of(rule.subscriber())))
        .max(PRECEDENCE)
        .map(Rule::allow)
        .orElse(unruled);
  }

  private Set<Recipient> identities(Recipient one, Recipient other) {
    Set<Recipient> identities = new HashSet<>(List.of(one.user(), other.user()));
    List.copyOf(identities).forEach(spelling -> identities.addAll(turn.users.identities(spelling)));
    return identities;
  }

  static String withheldFrom(Recipient recipient) {
    return recipient.isAnonymous()
        ? "A temporary GRUU hides whose rules apply, and they may forbid this push. Use the user's URI or a public GRUU."
        : "The subscriber does not take this push.";
  }

  /** Only where the initiator could have sent the push itself. */
  boolean allowsRedirect(PushRow push, Recipient to, Initiators initiators) {
    // A temporary GRUU hides whose rules apply.
    return !to.isAnonymous()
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
