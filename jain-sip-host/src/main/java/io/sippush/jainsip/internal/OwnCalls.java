package io.sippush.jainsip.internal;

import io.sippush.featuretags.internal.Parameters;
import io.sippush.gruu.internal.Binding;
import io.sippush.internal.sip.Timers;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.SipResponse;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import javax.sip.Dialog;
import org.jspecify.annotations.Nullable;

/**
 * The Call-IDs of our sessions and subscriptions. They tell our traffic from the embedder's, and
 * tell when to delete the dialogs that the stack has made for us, which it would keep for good.
 * {@link #find} is for any thread, and the rest for the SIP thread.
 */
final class OwnCalls {
  /** As many answers as an INVITE of ours acknowledges. */
  private static final int MAX_FORKS = 16;

  private final Map<String, Call> calls = new ConcurrentHashMap<>();
  private final Timers timers;
  private final Duration linger;

  /** One Call-ID. It is the application data of its dialogs. */
  static final class Call {
    /** The stack's dialogs, by the peer's tag. There are none without automatic dialogs. */
    private final Map<String, Dialog> dialogs = new ConcurrentHashMap<>();

    /** By the peer's tag, whether the session still lacks its BYE. */
    private final Map<String, Boolean> sessions = new HashMap<>();

    /** The latest INVITE, for its CANCEL and for the 2xx that come after its transaction. */
    volatile @Nullable SentRequest invite;

    private int transactions;
    private Instant subscribedUntil = Instant.EPOCH;
    private Timers.Timer end = Timers.NONE;

    /** For any thread. */
    void adopt(String tag, @Nullable Dialog dialog) {
      if (dialog != null && (dialogs.size() <= MAX_FORKS || dialogs.containsKey(tag))) {
        dialog.setApplicationData(this);
        dialogs.put(tag, dialog);
      }
    }

    Optional<Dialog> dialog(String tag) {
      return Optional.ofNullable(dialogs.get(tag));
    }
  }

  /** A call is remembered for {@code linger} after its end, for the messages that trail it. */
  OwnCalls(Timers timers, Duration linger) {
    this.timers = timers;
    this.linger = linger;
  }

  Optional<Call> find(String callId) {
    return Optional.ofNullable(calls.get(callId));
  }

  /** Gives the call of a request that we send, if it has or begins one. */
  Optional<Call> transactionBegan(SipRequest request) {
    if (request.is("INVITE") || request.is("SUBSCRIBE")) {
      calls.computeIfAbsent(request.callId(), first -> new Call());
    }
    Optional<Call> known = find(request.callId());
    known.ifPresent(
        call -> {
          call.transactions++;
          call.end.cancel();
          if (request.is("BYE")) {
            call.sessions.replace(request.to().tag().orElse(""), false);
          }
        });
    return known;
  }

  void accepted(Call call, SipResponse ok) {
    if (ok.cseq().method().equals("SUBSCRIBE")) {
      call.subscribedUntil = timers.now().plus(ok.seconds("Expires").orElse(Duration.ofDays(7)));
    } else if (ok.cseq().method().equals("INVITE") && call.sessions.size() < MAX_FORKS) {
      call.sessions.putIfAbsent(ok.to().tag().orElse(""), true);
    }
  }

  void transactionEnded(String callId, Call call) {
    call.transactions--;
    forgetWhenOver(callId, call);
  }

  /** Notes a request of the peer's that we have answered with 2xx. */
  void agreedTo(SipRequest request) {
    find(request.callId())
        .ifPresent(
            call -> {
              String state = request.headers().first("Subscription-State").orElse("");
              if (request.is("BYE")) {
                call.sessions.replace(request.from().tag().orElse(""), false);
              } else if (state.toLowerCase(Locale.ROOT).startsWith("terminated")) {
                call.subscribedUntil = Instant.EPOCH;
              } else {
                Parameters.find(state, "expires")
                    .flatMap(Binding::seconds)
                    .ifPresent(left -> call.subscribedUntil = timers.now().plus(left));
              }
              forgetWhenOver(request.callId(), call);
            });
  }

  private void forgetWhenOver(String callId, Call call) {
    call.end.cancel();
    if (call.transactions == 0 && !call.sessions.containsValue(true)) {
      Duration subscribed = Duration.between(timers.now(), call.subscribedUntil);
      call.end =
          timers.after(
              subscribed.isNegative() ? linger : subscribed.plus(linger), () -> forget(callId));
    }
  }

  private void forget(String callId) {
    Call call = calls.remove(callId);
    if (call != null) {
      call.dialogs.values().forEach(Dialog::delete);
    }
  }

  /** For any thread. */
  void forgetAll() {
    List.copyOf(calls.keySet()).forEach(this::forget);
  }
}
