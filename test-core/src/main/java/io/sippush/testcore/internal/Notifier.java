package io.sippush.testcore.internal;

import io.sippush.gruu.Identity;
import io.sippush.gruu.internal.Reginfo;
import io.sippush.internal.sip.Dialog;
import io.sippush.internal.sip.IncomingRequest;
import io.sippush.internal.sip.SipEndpoint;
import io.sippush.internal.sip.Timers;
import io.sippush.internal.sip.message.NameAddress;
import io.sippush.internal.sip.message.SipRequest;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;

/** The notifier of the reg event package (RFC 3680): full state on SUBSCRIBE, then what changes. */
final class Notifier {
  private static final Duration DEFAULT_EXPIRES = Duration.ofSeconds(3761);

  private final SipEndpoint endpoint;
  private final CoreSettings settings;
  private final Location location;
  private final Map<String, Watcher> byDialog = new HashMap<>();
  private final Map<Identity, Set<Watcher>> byUser = new HashMap<>();

  /** A contact's new state, and the event that led to it. */
  record Change(Registered binding, boolean active, String event) {}

  Notifier(SipEndpoint endpoint, CoreSettings settings, Location location) {
    this.endpoint = endpoint;
    this.settings = settings;
    this.location = location;
  }

  void subscribe(IncomingRequest incoming) {
    SipRequest request = incoming.request();
    Optional<Identity> user =
        NameAddress.parse("<" + request.uri() + ">")
            .flatMap(NameAddress::identity)
            .filter(settings::serves);
    Watcher known = byDialog.get(Dialog.idOf(request));
    if (!request.headers().first("Event").orElse("").split(";", 2)[0].strip().equals("reg")) {
      incoming.respond(request.response(489).with("Allow-Events", "reg"));
    } else if (known != null) {
      known.accept(incoming);
    } else if (request.to().tag().isPresent()) {
      incoming.respond(481);
    } else if (user.isEmpty()) {
      incoming.respond(404);
    } else {
      Watcher watcher =
          new Watcher(
              Dialog.accepting(incoming),
              settings.setOf(user.get()),
              "<" + incoming.listener().uri("") + ">");
      byDialog.put(watcher.dialog.id(), watcher);
      byUser.computeIfAbsent(watcher.set.get(0), unused -> new LinkedHashSet<>()).add(watcher);
      watcher.accept(incoming);
    }
  }

  void changed(Identity user, List<Change> changes) {
    byUser.getOrDefault(settings.setOf(user).get(0), Set.of()).stream()
        .toList()
        .forEach(watcher -> watcher.send(false, changes));
  }

  void clear() {
    List.copyOf(byDialog.values()).forEach(Watcher::remove);
  }

  private final class Watcher {
    private final Dialog dialog;
    private final List<Identity> set;
    private final String contact;
    private CompletableFuture<?> lastNotify = CompletableFuture.completedFuture(true);
    private Timers.Timer timer = Timers.NONE;
    private Instant expires = Instant.MIN;
    private long version;

    Watcher(Dialog dialog, List<Identity> set, String contact) {
      this.dialog = dialog;
      this.set = set;
      this.contact = contact;
    }

    void accept(IncomingRequest subscribe) {
      Duration granted = subscribe.request().seconds("Expires").orElse(DEFAULT_EXPIRES);
      subscribe.respond(
          subscribe
              .request()
              .response(200)
              .with("Contact", contact)
              .with("Expires", Long.toString(granted.toSeconds())));
      expires = endpoint.timers().now().plus(granted);
      timer.cancel();
      timer = endpoint.timers().after(granted, this::sendFullState);
      sendFullState();
    }

    private void sendFullState() {
      send(
          true,
          location.of(set.get(0)).stream()
              .map(binding -> new Change(binding, true, "registered"))
              .toList());
    }

    void send(boolean full, List<Change> contacts) {
      Instant now = endpoint.timers().now();
      long left = Duration.between(now, expires).plusMillis(500).toSeconds();
      String state = !location.of(set.get(0)).isEmpty() ? "active" : full ? "init" : "terminated";
      SipRequest notify =
          dialog
              .request("NOTIFY")
              .with("Contact", contact)
              .with("Event", "reg")
              .with(
                  "Subscription-State",
                  left > 0 ? "active;expires=" + left : "terminated;reason=timeout")
              .withBody(
                  Reginfo.MEDIA_TYPE,
                  new ReginfoWriter(settings.domain(), now)
                      .write(version++, full, set, state, contacts));
      if (left <= 0) {
        remove();
      }
      // RFC 6665 4.2.2: a subscriber that refuses a NOTIFY, or is gone, loses its subscription.
      lastNotify =
          lastNotify
              .thenCompose(done -> endpoint.send(notify, dialog.nextHop()))
              .handle(
                  (response, failure) -> {
                    if (failure != null || response.status() == 481) {
                      remove();
                    }
                    return true;
                  });
    }

    void remove() {
      timer.cancel();
      byDialog.remove(dialog.id());
      byUser.computeIfPresent(
          set.get(0),
          (user, watchers) -> watchers.remove(this) && watchers.isEmpty() ? null : watchers);
    }
  }
}
