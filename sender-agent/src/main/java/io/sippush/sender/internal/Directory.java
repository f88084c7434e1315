package io.sippush.sender.internal;

import io.sippush.gruu.Gruu;
import io.sippush.gruu.Identity;
import io.sippush.internal.sip.IncomingRequest;
import io.sippush.internal.sip.message.SipRequest;
import java.time.Duration;
import java.util.Optional;
import java.util.function.UnaryOperator;

/** Who is reachable. {@link #presence} is for any thread; all else runs on the SIP thread. */
public abstract sealed class Directory permits LocalDirectory, SharedDirectory {
  static final int MAX_ABSENT = 100_000;
  static final long AWAITED_FOR = Duration.ofDays(1).toSeconds();

  /** After this an absent user without a subscription is unknown again, in case news was lost. */
  static final long REMEMBERED_FOR = Duration.ofHours(1).toSeconds();

  /** A NOTIFY from before a registration can arrive after it; the next one puts that right. */
  static final long SETTLING = 32;

  final Profiles profiles;
  final Agenda agenda;
  final Subscriber subscriber;

  /** Merges news into what is known of a user, who may have been found under an alias. */
  interface Merge {
    Registration apply(Identity user, Registration known);
  }

  Directory(Origin origin, Profiles profiles) {
    this.profiles = profiles;
    agenda = new Agenda(origin.endpoint().timers(), this::attend);
    subscriber = new Subscriber(origin, this);
  }

  public abstract int registeredUsers();

  public abstract int absentUsers();

  public final Subscriber subscriber() {
    return subscriber;
  }

  public abstract PresenceView presence(Identity identity);

  final PresenceView view(User user) {
    return new PresenceView(user.identity, user.registration(), user.subscribed, profiles);
  }

  /** Handles a third-party REGISTER (SIP Push B.1.1). */
  public final void register(IncomingRequest incoming) {
    SipRequest request = incoming.request();
    Optional<ThirdPartyRegister> read = ThirdPartyRegister.read(request);
    if (read.isEmpty()) {
      incoming.respond(400, "To Is No Public Identity");
    } else if (isOverwhelmed() || isFull(read.get().user())) {
      putOff(incoming);
    } else {
      incoming.respond(read.get().accept(request));
      if (!read.get().query()) {
        registered(read.get());
      }
    }
  }

  static void putOff(IncomingRequest incoming) {
    incoming.respond(incoming.request().response(503).with("Retry-After", "60"));
  }

  /** Whether no news of anybody can be taken now. */
  boolean isOverwhelmed() {
    return false;
  }

  /** Whether there is no room for this identity. */
  abstract boolean isFull(Identity identity);

  abstract void registered(ThirdPartyRegister register);

  /** A terminal has spoken under this identity, and so is registered. */
  abstract void arrived(Identity identity, Merge merge);

  /** Someone waits for this user, so we want to hear of a return (SIP Push B.1.3). */
  public abstract void await(Identity identity);

  /** A push to the user was answered 404 or 480. */
  public abstract void unreachable(Identity identity);

  /** A push to one terminal was answered 404 or 480. That is no news to announce. */
  public abstract void terminalUnreachable(Identity identity, Gruu gruu);

  /** A terminal of the user took a push, whatever we thought. */
  public abstract void reached(Identity identity);

  /** Takes back a saved registration that still holds; false if it is of no use. */
  public abstract boolean restore(SavedPresence saved);

  /** The user's subscription has brought news, or has become active or ceased to be. */
  abstract void reported(User user, UnaryOperator<Registration> news);

  /**
   * The user's subscription has failed.
   *
   * @param wasWatched whether someone relied on it for news of an absent user
   */
  abstract void unsubscribed(User user, boolean wasWatched);

  /** Does what is due for a user, and books the next time. */
  abstract void attend(User user);

  final long now() {
    return agenda.now();
  }
}
