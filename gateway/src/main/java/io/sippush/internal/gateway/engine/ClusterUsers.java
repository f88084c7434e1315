package io.sippush.internal.gateway.engine;

import io.sippush.internal.gateway.bearer.Bearer;
import io.sippush.internal.gateway.bearer.SharedPresence;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.store.RegistrationRow;
import io.sippush.internal.gateway.store.Registrations;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What one turn of a node knows of users, which it first reads from the store. A node that hears of
 * a user cannot see a lane that another has yet to commit. So whoever holds a push back on the
 * strength of an earlier read looks again, under a lock that makes one of the two wait.
 */
final class ClusterUsers extends Users {
  private final SharedPresence presence;
  private final Registrations store;

  /** Those whose lanes were read since the last recall. They share the next one. */
  private final Set<Recipient> unrecalled = new HashSet<>();

  private final Set<Recipient> recalled = new HashSet<>();
  private final Set<Recipient> away = new HashSet<>();
  private final Map<Recipient, RegistrationRow> users = new HashMap<>();

  /** The recipient of each user's latest attempt. */
  private final Map<String, Recipient> attempts = new HashMap<>();

  ClusterUsers(Bearer bearer, SharedPresence presence, Registrations store) {
    super(bearer);
    this.presence = presence;
    this.store = store;
  }

  @Override
  void expect(Recipient recipient) {
    recalled.remove(recipient);
    unrecalled.add(recipient);
  }

  @Override
  void recall(Recipient recipient) {
    if (!recalled.contains(recipient)) {
      unrecalled.add(recipient);
      presence
          .recall(store, unrecalled, Registrations.Lock.NONE)
          .forEach(
              (each, user) -> {
                users.put(each, user);
                if (user.attemptTo() != null) {
                  attempts.putIfAbsent(user.identity(), user.attemptTo());
                }
              });
      recalled.addAll(unrecalled);
      unrecalled.clear();
    }
  }

  @Override
  boolean isAway(Recipient recipient) {
    boolean isAway = super.isAway(recipient);
    if (isAway) {
      away.add(recipient);
    }
    return isAway;
  }

  @Override
  Bearer.News withAliases(Bearer.News news) {
    news.users().forEach(this::expect);
    List<Recipient> all =
        news.users().stream()
            .flatMap(user -> Stream.concat(Stream.of(user), identities(user).stream()))
            .toList();
    return new Bearer.News(news.key(), all, news.reachable(), news.saved());
  }

  @Override
  Optional<Recipient> rival(Recipient recipient) {
    recall(recipient);
    return Optional.ofNullable(users.get(recipient))
        .map(user -> attempts.get(user.identity()))
        .filter(other -> !other.equals(recipient));
  }

  @Override
  @Nullable String occupy(Recipient recipient) {
    RegistrationRow user = users.get(recipient);
    if (user == null) {
      return null;
    }
    attempts.put(user.identity(), recipient);
    return user.identity();
  }

  @Override
  int stamp(Recipient recipient) {
    return stampOf(users.get(recipient));
  }

  @Override
  boolean hasChanged(Recipient recipient, int stamp) {
    return stamp
        != stampOf(
            presence.recall(store, List.of(recipient), Registrations.Lock.SHARE).get(recipient));
  }

  private static int stampOf(@Nullable RegistrationRow user) {
    return user == null ? 0 : Arrays.hashCode(user.state());
  }

  @Override
  List<Recipient> returned() {
    if (away.isEmpty()) {
      return List.of();
    }
    presence.recall(store, away, Registrations.Lock.SHARE);
    return away.stream().filter(recipient -> !super.isAway(recipient)).toList();
  }
}
