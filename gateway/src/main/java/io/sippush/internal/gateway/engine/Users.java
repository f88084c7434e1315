package io.sippush.internal.gateway.engine;

import io.sippush.internal.gateway.bearer.Bearer;
import io.sippush.internal.gateway.bearer.SharedPresence;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.store.Registrations;
import io.sippush.internal.gateway.store.SharedTransaction;
import io.sippush.internal.gateway.store.Transaction;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What the bearer knows of the users in one turn. In a cluster, that is first read from the store.
 */
final class Users {
  private final Bearer bearer;
  private final @Nullable SharedPresence presence;
  private final Transaction tx;

  /** Those whose lanes were read since the last recall. They share the next one. */
  private final Set<Recipient> unrecalled = new HashSet<>();

  private final Set<Recipient> recalled = new HashSet<>();
  private final Set<Recipient> away = new HashSet<>();

  /**
   * In a cluster, the user whom each recipient leads to, and the recipient of each user's latest
   * attempt.
   */
  private final Map<Recipient, String> behind = new HashMap<>();

  private final Map<String, Recipient> attempts = new HashMap<>();

  Users(Bearer bearer, Transaction tx) {
    this.bearer = bearer;
    this.tx = tx;
    presence = tx instanceof SharedTransaction ? bearer.shared().orElse(null) : null;
  }

  /** Says that the recipient may be asked about, and that an earlier answer may be out of date. */
  void expect(Recipient recipient) {
    if (presence != null) {
      recalled.remove(recipient);
      unrecalled.add(recipient);
    }
  }

  boolean isAway(Recipient recipient) {
    recall(recipient);
    boolean isAway = bearer.isAway(recipient);
    if (isAway && presence != null) {
      away.add(recipient);
    }
    return isAway;
  }

  List<Recipient> identities(Recipient recipient) {
    recall(recipient);
    return bearer.identities(recipient);
  }

  /** Another address of the same user to which an attempt was begun, and may still be under way. */
  Optional<Recipient> rival(Recipient recipient) {
    recall(recipient);
    return Optional.ofNullable(behind.get(recipient))
        .map(attempts::get)
        .filter(other -> !other.equals(recipient));
  }

  /** Notes that an attempt begins, and gives its user if the store knows one. */
  @Nullable String occupy(Recipient recipient) {
    String user = behind.get(recipient);
    if (user != null) {
      attempts.put(user, recipient);
    }
    return user;
  }

  private void recall(Recipient recipient) {
    if (presence != null
        && tx instanceof SharedTransaction shared
        && !recalled.contains(recipient)) {
      unrecalled.add(recipient);
      presence
          .recall(shared.registrations(), unrecalled, Registrations.Lock.NONE)
          .forEach(
              (each, user) -> {
                behind.put(each, user.identity());
                if (user.attemptTo() != null) {
                  attempts.putIfAbsent(user.identity(), user.attemptTo());
                }
              });
      recalled.addAll(unrecalled);
      unrecalled.clear();
    }
  }

  /**
   * Locks the users who were taken for away, and gives those who are back. A node that hears of a
   * return cannot see a lane that this turn has yet to commit, so one of the two must wait.
   */
  List<Recipient> returned() {
    if (presence == null || !(tx instanceof SharedTransaction shared) || away.isEmpty()) {
      return List.of();
    }
    presence.recall(shared.registrations(), away, Registrations.Lock.SHARE);
    return away.stream().filter(recipient -> !bearer.isAway(recipient)).toList();
  }
}
