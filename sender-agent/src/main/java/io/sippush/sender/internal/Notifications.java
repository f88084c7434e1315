package io.sippush.sender.internal;

import io.sippush.featuretags.internal.Parameters;
import io.sippush.gruu.internal.Reginfo;
import io.sippush.internal.sip.IncomingRequest;
import io.sippush.internal.sip.message.SipRequest;
import java.util.Optional;
import java.util.function.UnaryOperator;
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
    Subscription subscription = subscriber.find(notify);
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
    } else if (directory.isOverwhelmed()) {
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
      subscriber.follow(subscription, incoming);
      apply(subscription, notify, document);
    }
  }

  private void apply(Subscription subscription, SipRequest notify, Optional<Reginfo> document) {
    User user = subscription.user;
    Optional<UnaryOperator<Registration>> news =
        document.flatMap(reginfo -> ReginfoMerge.read(subscription, reginfo, directory.now()));
    boolean wasSubscribed = user.subscribed;
    subscriber.changeState(
        subscription,
        Parameters.parse(notify.headers().first("Subscription-State").orElse("active")));
    if (subscription.version >= 0) {
      subscription.askedForFullState = false;
    } else if (document.isPresent() && !subscription.askedForFullState) {
      // A gap, which only full state will close. A notifier that never sends it is asked once.
      subscription.askedForFullState = subscription.state == Subscription.State.ACTIVE;
      subscriber.doubt(user, true);
    }
    if (news.isPresent() || wasSubscribed != user.subscribed) {
      directory.reported(user, news.orElse(UnaryOperator.identity()));
    } else {
      directory.attend(user);
    }
  }
}
