package io.sippush.internal.sip;

import io.sippush.featuretags.internal.Parameters;
import io.sippush.internal.sip.message.SipMessage;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.SipResponse;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;

/** Session timers (RFC 4028): who refreshes, when, and when to give the session up. */
final class SessionTimer {
  static final Duration USUAL = Duration.ofMinutes(30);

  private static final Duration SHORTEST = Duration.ofSeconds(90);
  private static final Duration GRACE = Duration.ofSeconds(32);

  private final Timers timers;
  private final boolean ownsCallId;
  private final Runnable refresh;
  private final Runnable expired;
  private Duration interval = USUAL;
  private Duration minimum = SHORTEST;
  private Timers.Timer refreshTimer = Timers.NONE;
  private Timers.Timer expiryTimer = Timers.NONE;

  SessionTimer(Timers timers, boolean ownsCallId, Runnable refresh, Runnable expired) {
    this.ownsCallId = ownsCallId;
    this.timers = timers;
    this.refresh = refresh;
    this.expired = expired;
  }

  /** The 422 for a request that asks for too short an interval (section 9). */
  static Optional<SipResponse> objection(SipRequest request) {
    return request
        .seconds("Session-Expires")
        .filter(
            asked -> asked.compareTo(SHORTEST) < 0 && request.headers().lists("Supported", "timer"))
        .map(asked -> request.response(422).with("Min-SE", seconds(SHORTEST)));
  }

  /** The INVITE to send after a 422 (7.3), if the response is one that another try can satisfy. */
  static Optional<SipRequest> raised(SipRequest invite, SipResponse response) {
    return response
        .seconds("Min-SE")
        .filter(least -> response.status() == 422 && invite.cseq().number() < 4)
        .filter(
            least -> least.compareTo(invite.seconds("Session-Expires").orElse(Duration.ZERO)) > 0)
        .map(
            least ->
                invite.with(
                    invite
                        .headers()
                        .set("Session-Expires", seconds(least))
                        .set("Min-SE", seconds(least))));
  }

  /** Adds the timer to our 2xx for the peer's request, and starts it (section 9). */
  SipResponse answering(SipRequest request, SipResponse ok) {
    Optional<Duration> asked = request.seconds("Session-Expires");
    if (asked.isEmpty()) {
      stop();
      return ok;
    }
    boolean peerKnowsTimers = request.headers().lists("Supported", "timer");
    boolean weRefresh = !peerKnowsTimers || refresher(request).equals("uas");
    minimum = longer(minimum, request.seconds("Min-SE").orElse(SHORTEST));
    start(asked.get(), weRefresh);
    SipResponse timed =
        ok.with(
            "Session-Expires",
            seconds(asked.get()) + (weRefresh ? ";refresher=uas" : ";refresher=uac"));
    return peerKnowsTimers ? timed.with("Require", "timer") : timed;
  }

  /** Acts on the response to our INVITE or refresh (7.2, section 10). */
  void answeredBy(SipResponse response) {
    if (response.isSuccess()) {
      response
          .seconds("Session-Expires")
          .ifPresentOrElse(
              granted -> start(granted, !refresher(response).equals("uas")), this::stop);
      return;
    }
    minimum = longer(minimum, response.seconds("Min-SE").orElse(SHORTEST));
    interval = longer(interval, minimum);
    // The expiry timer runs on.
    boolean soon = response.status() == 491 || response.status() == 422;
    refreshTimer = timers.after(soon ? glarePause() : interval.dividedBy(8), refresh);
  }

  /** RFC 3261 14.1: the two sides' ranges do not overlap, so their next tries cannot cross. */
  private Duration glarePause() {
    ThreadLocalRandom random = ThreadLocalRandom.current();
    return Duration.ofMillis(10L * (ownsCallId ? random.nextInt(210, 401) : random.nextInt(201)));
  }

  SipRequest refreshing(SipRequest request) {
    return request
        .with("Session-Expires", seconds(interval) + ";refresher=uac")
        .with("Min-SE", seconds(minimum));
  }

  private void start(Duration agreed, boolean weRefresh) {
    stop();
    interval = longer(agreed, SHORTEST);
    if (weRefresh) {
      refreshTimer = timers.after(interval.dividedBy(2), refresh);
    }
    Duration early = Collections.min(List.of(GRACE, interval.dividedBy(3)));
    expiryTimer = timers.after(weRefresh ? interval : interval.minus(early), expired);
  }

  void stop() {
    refreshTimer.cancel();
    expiryTimer.cancel();
  }

  private static String refresher(SipMessage message) {
    return Parameters.parse(message.headers().first("Session-Expires").orElse(""))
        .get("refresher")
        .orElse("")
        .toLowerCase(Locale.ROOT);
  }

  private static Duration longer(Duration a, Duration b) {
    return a.compareTo(b) > 0 ? a : b;
  }

  private static String seconds(Duration duration) {
    return Long.toString(duration.toSeconds());
  }
}
