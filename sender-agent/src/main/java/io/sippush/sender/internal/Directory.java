package io.sippush.sender.internal;

import io.sippush.gruu.Identity;
import io.sippush.internal.sip.IncomingRequest;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.sender.internal.presence.Doubt;
import io.sippush.sender.internal.presence.PresenceNews;
import io.sippush.sender.internal.presence.TargetSelection;
import io.sippush.sender.internal.presence.UserPresence;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * Keeps what {@link PresenceTransition} makes of the news, and has each user's subscription follow
 * it. {@link #presence} is for any thread; all else runs on the SIP thread.
 */
public abstract sealed class Directory permits LocalDirectory, SharedDirectory {
  static final int MAX_ABSENT = 100_000;

  final Profiles profiles;
  final Agenda agenda;
  final Subscriber subscriber;
  private final AtomicInteger entries = new AtomicInteger();
  private final AtomicInteger absent = new AtomicInteger();

  /** What every directory is made from. */
  public record Parts(Origin origin, Profiles profiles, boolean regEvent, int maxIdentities) {}

  /** Makes a sender's directory: its own, or its part of a cluster's. */
  @FunctionalInterface
  public interface Factory {
    Directory open(Parts parts);
  }

  Directory(Parts parts) {
    profiles = parts.profiles();
    agenda = new Agenda(parts.origin().endpoint().timers(), this::attend);
    subscriber = new Subscriber(parts.origin(), this, parts.regEvent());
  }

  /** Puts news into effect. */
  public abstract void hear(PresenceNews news);

  /** Takes back a saved registration, if it still holds and nothing newer is known. */
  public abstract void restore(UserPresence saved);

  /** The user whom the identity leads to, as last stored; or null. */
  abstract @Nullable UserPresence find(Identity identity);

  /** Whether news of this identity must be refused for now. */
  abstract boolean hasNoRoomFor(Identity identity);

  /** Does what is due for a user, and books the next time. */
  abstract void attend(DirectoryEntry entry);

  public final PresenceView presence(Identity identity) {
    return view(find(identity), identity, now());
  }

  /** For any thread. */
  public final PresenceView view(@Nullable UserPresence user, Identity asked, long now) {
    UserPresence known =
        user != null && user.isKnownAs(asked) ? user.at(now) : UserPresence.unknown(asked);
    return new PresenceView(new TargetSelection(known, asked, now), profiles);
  }

  public final int registeredUsers() {
    return entries.get() - absent.get();
  }

  public final int absentUsers() {
    return absent.get();
  }

  public final Subscriber subscriber() {
    return subscriber;
  }

  /** Handles a third-party REGISTER (SIP Push B.1.1). */
  public final void register(IncomingRequest incoming) {
    SipRequest request = incoming.request();
    Identity user = request.to().identity().orElse(null);
    if (user == null) {
      incoming.respond(400, "To Is No Public Identity");
    } else if (hasNoRoomFor(user)) {
      putOff(incoming);
    } else {
      ThirdPartyRegisterReader reader = new ThirdPartyRegisterReader(request);
      incoming.respond(reader.acceptance());
      reader.news(user, incoming.authorship()).ifPresent(this::hear);
    }
  }

  static void putOff(IncomingRequest incoming) {
    incoming.respond(incoming.request().response(503).with("Retry-After", "60"));
  }

  final DirectoryEntry newEntry(Identity identity) {
    entries.incrementAndGet();
    return new DirectoryEntry(identity);
  }

  /** Gives an entry its next state, and tells the subscription what that means for it. */
  final void update(DirectoryEntry entry, UserPresence user, Doubt doubt) {
    UserPresence before = entry.user();
    entry.set(user);
    countAsAbsent(entry, !user.isVouchedFor());
    subscriber.follow(entry, before, user, doubt);
  }

  final void discard(DirectoryEntry entry) {
    entry.forgotten = true;
    entries.decrementAndGet();
    countAsAbsent(entry, false);
  }

  private void countAsAbsent(DirectoryEntry entry, boolean counts) {
    absent.addAndGet((counts ? 1 : 0) - (entry.countsAsAbsent ? 1 : 0));
    entry.countsAsAbsent = counts;
  }

  public final long now() {
    return agenda.now();
  }
}
