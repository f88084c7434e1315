package io.sippush.testcore.conformance.internal;

import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Tells a sender whether the user is registered, by the reg event package (RFC 3680). */
final class Notifier {
  private static final int MAX_SUBSCRIPTIONS = 16;

  private final Stage stage;
  private final Map<String, Sip> subscriptions = new HashMap<>();
  private boolean registered;
  private int version;

  Notifier(Stage stage) {
    this.stage = stage;
  }

  synchronized void subscribe(SipPort.Arrival arrival) {
    Sip request = arrival.request();
    if (!request.value("Event").head().equals("reg")
        || !Value.sameUri(request.value("To").uri(), stage.settings.user)
        || (subscriptions.size() >= MAX_SUBSCRIPTIONS
            && !subscriptions.containsKey(request.get("Call-ID")))) {
      stage.port.respond(arrival, request.response(403, "Forbidden"));
      return;
    }
    long asked = Sip.number(request.get("Expires"));
    long lifetime = asked < 0 ? 3600 : Math.min(asked, 3600);
    Sip ok =
        request
            .response(200, "OK")
            .with("Expires", Long.toString(lifetime))
            .with("Contact", "<" + stage.coreUri() + ">");
    stage.port.respond(arrival, ok);
    Sip dialog =
        ok.follower("NOTIFY", request.value("Contact").uri(), 0)
            .with("From", ok.get("To"))
            .with("To", ok.get("From"))
            .with("Contact", ok.get("Contact"))
            .with("Event", request.get("Event"))
            .with(
                "Subscription-State",
                lifetime == 0 ? "terminated;reason=timeout" : "active;expires=" + lifetime);
    if (lifetime == 0) {
      subscriptions.remove(request.get("Call-ID"));
    } else {
      subscriptions.put(request.get("Call-ID"), dialog);
    }
    Sip notify = notification(dialog);
    stage.scope.spawn(() -> stage.ask(notify));
  }

  /** Gives the requests that announce the change. */
  synchronized List<Sip> set(boolean now) {
    registered = now;
    return subscriptions.values().stream().map(this::notification).toList();
  }

  /** It names no GRUU, so that a sender can have that from OPTIONS alone. */
  private Sip notification(Sip dialog) {
    String state = registered ? "active" : "terminated";
    String document =
        """
        <?xml version="1.0"?>
        <reginfo xmlns="urn:ietf:params:xml:ns:reginfo" version="%d" state="full">
        <registration aor="%s" id="r" state="%s">
        <contact id="c" state="%s" event="%s" expires="%d"><uri>%s</uri></contact>
        </registration>
        </reginfo>
        """
            .formatted(
                version,
                stage.settings.user,
                state,
                state,
                registered ? "registered" : "unregistered",
                registered ? 3600 : 0,
                stage.coreUri());
    version++;
    return dialog
        .with("CSeq", version + " NOTIFY")
        .withBody("application/reginfo+xml", document.replace("\n", "\r\n"));
  }
}
