package io.sippush.sender.internal.presence;

import io.sippush.gruu.Identity;
import io.sippush.gruu.internal.Reginfo;
import io.sippush.sender.internal.presence.PresenceNews.Notified;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Takes a user's identities from whoever had them. An identity leads to one user at a time. */
final class AliasClaims {
  private final Map<Identity, UserPresence> deprived = new LinkedHashMap<>(0);
  private final List<UserPresence> absorbed = new ArrayList<>(0);
  private final List<Identity> ownerless = new ArrayList<>(0);
  private UserPresence user;

  /** Settles the claims of a user, as the news has left it. */
  AliasClaims(UserPresence claimant, PresenceNews news, PresenceTransition.Users users, long at) {
    user = claimant;
    // Reginfo makes an alias only of an identity that has no other contacts.
    boolean mayBeShared = !(news instanceof Notified);
    for (Identity name : claimant.identities()) {
      UserPresence other = users.find(name);
      if (other != null && !other.identity().equals(user.identity()) && other.isKnownAs(name)) {
        take(name, other);
        if (mayBeShared && !name.equals(user.identity())) {
          // Whether it has moved or is shared, only the core knows until that registration ends.
          user = user.with(user.associated.shared(sharedUntil(other.at(at))));
        }
      }
    }
    if (news instanceof Notified notified && notified.fromCore()) {
      notified.listing().ifPresent(listing -> dispute(listing.document(), users));
    }
    absorbed.forEach(other -> deprived.remove(other.identity()));
  }

  /** What only a terminal's OPTIONS has vouched for is likely this user's own registration. */
  private static long sharedUntil(UserPresence other) {
    return other.terminals.contacts().isEmpty() ? other.grantedUntil() : other.registeredUntil();
  }

  /** An identity is no longer another user's alias once it has a contact which that user lacks. */
  private void dispute(Reginfo document, PresenceTransition.Users users) {
    for (Reginfo.Registration listed : document.registrations()) {
      Identity name = listed.aor();
      UserPresence other = user.isKnownAs(name) ? null : users.find(name);
      if (other != null
          && !other.identity().equals(user.identity())
          && other.aliases().contains(name)
          && ReginfoRule.activeUris(listed).stream()
              .anyMatch(uri -> other.terminals.contactAt(uri).isEmpty())) {
        take(name, other);
        ownerless.add(name);
      }
    }
  }

  private void take(Identity name, UserPresence other) {
    if (other.identity().equals(name)) {
      absorbed.add(other);
      ownerless.addAll(other.aliases());
      user =
          user.with(user.terminals.adopting(other.terminals))
              .awaited(other.watching.awaitedUntil());
    } else {
      deprived.put(
          other.identity(), deprived.getOrDefault(other.identity(), other).withoutAlias(name));
    }
  }

  UserPresence user() {
    return user;
  }

  List<UserPresence> deprived() {
    return List.copyOf(deprived.values());
  }

  List<Identity> absorbed() {
    return absorbed.stream().map(UserPresence::identity).toList();
  }

  /** The aliases that others have lost, whether or not to this user. */
  List<Identity> ownerless() {
    return ownerless;
  }
}
