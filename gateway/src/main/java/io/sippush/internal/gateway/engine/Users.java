package io.sippush.internal.gateway.engine;

import io.sippush.internal.gateway.bearer.Bearer;
import io.sippush.internal.gateway.model.Options;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.store.PushRow;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * What the bearer knows of users. A single server's bearer has all of it in memory, and up to date.
 */
class Users {
  private final Bearer bearer;

  Users(Bearer bearer) {
    this.bearer = bearer;
  }

  boolean isAway(Recipient recipient) {
    return ask(recipient, () -> bearer.isAway(recipient), false);
  }

  List<Recipient> identities(Recipient recipient) {
    return ask(recipient, () -> bearer.identities(recipient), List.of());
  }

  Optional<String> obstacle(Recipient recipient, PushRow push) {
    return ask(
        recipient,
        () -> bearer.obstacle(recipient, push.resource(), push.options()),
        Optional.empty());
  }

  int bytesOfAttempt(Recipient recipient) {
    return ask(recipient, () -> bearer.bytesOfAttempt(recipient), 0);
  }

  boolean needsCore(Recipient recipient, Options options) {
    return ask(recipient, () -> bearer.needsCore(recipient, options), false);
  }

  /**
   * A damaged row may name what is no URI. Nothing is known of that, and its attempt is turned
   * down.
   */
  private <T> T ask(Recipient recipient, Supplier<T> question, T unknown) {
    recall(recipient);
    try {
      return question.get();
    } catch (IllegalArgumentException noUri) {
      return unknown;
    }
  }

  /** Brings the bearer up to date on a recipient. */
  void recall(Recipient recipient) {}

  /** Says that the recipient may be asked about, and that an earlier answer may be out of date. */
  void expect(Recipient recipient) {}

  /** The news, for every identity of its users. */
  Bearer.News withAliases(Bearer.News news) {
    return news;
  }

  /**
   * Another address of the same user to which an attempt was begun, and may still be under way. One
   * sender keeps to one MESSAGE for each target by itself (RFC 3428 section 8).
   */
  Optional<Recipient> rival(Recipient recipient) {
    return Optional.empty();
  }

  /** Notes that an attempt begins, and gives the user whom others must leave alone meanwhile. */
  @Nullable String occupy(Recipient recipient) {
    return null;
  }

  /** Stands for what is known of the recipient now. */
  int stamp(Recipient recipient) {
    return 0;
  }

  /** Whether something was learned since the stamp that the recipient's lane did not hear of. */
  boolean hasChanged(Recipient recipient, int stamp) {
    return false;
  }

  /** Those who were taken for away in this turn, and are back without their lanes having heard. */
  List<Recipient> returned() {
    return List.of();
  }
}
