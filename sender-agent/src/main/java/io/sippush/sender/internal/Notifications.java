package io.sippush.sender.internal;

import io.sippush.featuretags.internal.Parameters;
import io.sippush.gruu.internal.Binding;
import io.sippush.gruu.internal.Reginfo;
import io.sippush.internal.sip.IncomingRequest;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.sender.internal.presence.Doubt;
import io.sippush.sender.internal.presence.PresenceNews.Listing;
import io.sippush.sender.internal.presence.PresenceNews.Notified;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Answers the NOTIFY requests of reg-event subscriptions (RFC 6665 4.1.3), and passes on their
 * news.
 */
public final class Notifications {
  private static final Logger LOG = LoggerFactory.getLogger(Notifications.class);

  private final Origin origin;
  private final Directory directory;
  private final Subscriber subscriber;

  public Notifications(Origin origin, Directory directory) {
    this.origin = origin;
    this.directory = directory;
    subscriber = directory.subscriber();
  }

  public void notified(IncomingRequest incoming) {
    SipRequest notify = incoming.request();
    Subscription subscription = subscriber.dialogs.find(notify);
    String event = notify.headers().first("Event").orElse("").split(";", 2)[0].strip();
    if (!event.equalsIgnoreCase("reg")) {
      incoming.respond(notify.response(489).with("Allow-Events", "reg"));
    } else if (subscription == null) {
      incoming.respond(481);
    } else if (notify.cseq().number() < subscription.remoteSequence) {
      incoming.respond(500, "Request Out Of Order");
    } else if (notify.body().length > 0
        && notify.contentType().filter(type -> type.is(Reginfo.MEDIA_TYPE)).isEmpty()) {
      incoming.respond(notify.response(415).with("Accept", Reginfo.MEDIA_TYPE));
    } else if (directory.hasNoRoomFor(subscription.entry.identity)) {
      Directory.putOff(incoming);
    } else {
      Optional<Reginfo> document;
      try {
        document =
            notify.body().length == 0
                ? Optional.empty()
                : Optional.of(Reginfo.parse(notify.body()));
      } catch (IllegalArgumentException e) {
        LOG.warn("The NOTIFY with Call-ID {} is refused: {}", notify.callId(), e.getMessage());
        incoming.respond(400, "Malformed Reginfo");
        return;
      }
      incoming.respond(notify.response(200).with("Contact", origin.contact()));
      apply(subscription, incoming, document);
    }
  }

  private void apply(
      Subscription subscription, IncomingRequest incoming, Optional<Reginfo> document) {
    DirectoryEntry entry = subscription.entry;
    boolean fromCore = origin.isWrittenByCore(incoming, entry.user().scscf());
    if (!fromCore) {
      subscriber.warnings.notFromCore();
    }
    subscriber.dialogs.notified(subscription, incoming, fromCore);
    Optional<Listing> listing = document.flatMap(reginfo -> inSequence(subscription, reginfo));
    Parameters state =
        Parameters.parse(incoming.request().headers().first("Subscription-State").orElse("active"));
    boolean ends = state.has("terminated");
    if (!ends) {
      subscriber.notified(subscription, state.get("expires").flatMap(Binding::seconds));
      closeGap(subscription, listing);
    }
    directory.hear(new Notified(entry.identity, fromCore, !ends && !state.has("pending"), listing));
    if (ends && subscription.id != 0) {
      subscriber.terminated(subscription, state);
    }
    directory.attend(entry);
  }

  /** RFC 3680 5.2. Empty if the document is older than one that we have. */
  private static Optional<Listing> inSequence(Subscription subscription, Reginfo document) {
    // Several notifiers never count up, so a full document always applies, in the order of CSeq.
    if (!document.full() && document.version() < subscription.version) {
      return Optional.empty();
    }
    boolean unbroken =
        document.full()
            || (subscription.version >= 0 && document.version() <= subscription.version + 1);
    subscription.version = unbroken ? document.version() : -1;
    return Optional.of(new Listing(document, subscription.notifyOwed, unbroken));
  }

  /** Only full state closes a gap. A notifier that never sends it is asked once. */
  private void closeGap(Subscription subscription, Optional<Listing> listing) {
    if (listing.isPresent() && listing.get().unbroken()) {
      subscription.askedForFullState = false;
    } else if (listing.isPresent() && !subscription.askedForFullState) {
      subscription.askedForFullState = true;
      subscriber.doubt(subscription, Doubt.REFRESH);
    }
  }
}
