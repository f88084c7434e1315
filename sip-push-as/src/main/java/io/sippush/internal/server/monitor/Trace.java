package io.sippush.internal.server.monitor;

import io.sippush.internal.sip.message.PushHeaders;
import io.sippush.sender.WireEvent;
import java.time.Clock;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The SIP and MSRP heads of recent attempts. Those under way, those that failed and those that
 * succeeded each have a shelf of their own, so that a flood of successes pushes no failure out.
 */
final class Trace {
  static final int MAX_OPEN = 2048;
  static final int MAX_FAILED = 1024;
  static final int MAX_DELIVERED = 256;
  static final int MAX_CHARS_PER_CALL = 16 * 1024;

  private static final Pattern PATH = Pattern.compile("a=path:[^\\r\\n]*/([^/;\\s]+);");

  private final Clock clock;
  private final Map<String, Call> open = new LinkedHashMap<>();
  private final Map<String, Call> failed = new LinkedHashMap<>();
  private final Map<String, Call> delivered = new LinkedHashMap<>();
  private final Map<String, Call> bySession = new HashMap<>();

  /** A message, or a run of like MSRP frames with the head of the first. */
  record Step(Instant at, WireEvent event, int count, long bytes) {}

  /** What was seen under one Call-ID; {@code cut} if there was more than is kept. */
  record Exchange(String callId, List<Step> steps, boolean cut) {}

  private static final class Call {
    final List<Step> steps = new ArrayList<>(4);
    final WireEvent first;
    String session = "";
    int chars;

    Call(WireEvent first) {
      this.first = first;
    }
  }

  Trace(Clock clock) {
    this.clock = clock;
  }

  void see(WireEvent event) {
    if (event.transport().equals("msrp")) {
      frame(sessionOf(event), event);
    } else {
      message(Heads.callId(event.head()), event);
    }
  }

  private synchronized void message(String callId, WireEvent event) {
    Call call = find(callId);
    if (call == null
        && event.sent()
        && (event.head().startsWith("MESSAGE ") || event.head().startsWith("INVITE "))) {
      call = new Call(event);
      if (!event.sdp().isEmpty()) {
        Matcher path = PATH.matcher(event.sdp());
        if (path.find()) {
          call.session = path.group(1);
          bySession.put(call.session, call);
        }
      }
      shelve(open, MAX_OPEN, callId, call);
    }
    if (call != null) {
      add(call, event);
    }
  }

  private synchronized void frame(String session, WireEvent event) {
    Call call = bySession.get(session);
    if (call == null) {
      return;
    }
    for (int i = call.steps.size() - 1; i >= 0; i--) {
      Step run = call.steps.get(i);
      if (isLike(run.event(), event)) {
        // A later REPORT says more than an earlier one.
        WireEvent shown = event.sent() ? run.event() : event;
        if (shown.head().length() > run.event().head().length() + 64) {
          shown = run.event();
        }
        call.steps.set(
            i, new Step(run.at(), shown, run.count() + 1, run.bytes() + event.bodySize()));
        return;
      }
    }
    add(call, event);
  }

  private void add(Call call, WireEvent event) {
    if (call.chars <= MAX_CHARS_PER_CALL) {
      call.chars += event.head().length() + event.sdp().length();
    }
    if (call.chars <= MAX_CHARS_PER_CALL) {
      call.steps.add(new Step(clock.instant(), event, 1, event.bodySize()));
    }
  }

  /** An attempt has its outcome. */
  synchronized void settle(String callId, boolean success) {
    Call call = open.remove(callId);
    if (call != null) {
      shelve(success ? delivered : failed, success ? MAX_DELIVERED : MAX_FAILED, callId, call);
    }
  }

  /** The exchanges that carried a push, the oldest first. */
  synchronized List<Exchange> of(String pushId) {
    return Stream.of(failed, delivered, open)
        .flatMap(shelf -> shelf.entrySet().stream())
        .filter(entry -> carries(entry.getValue(), pushId))
        .map(
            entry ->
                new Exchange(
                    entry.getKey(),
                    List.copyOf(entry.getValue().steps),
                    entry.getValue().chars > MAX_CHARS_PER_CALL))
        .sorted(Comparator.comparing(exchange -> exchange.steps().get(0).at()))
        .toList();
  }

  private static boolean carries(Call call, String pushId) {
    String head = call.first.head();
    return !call.steps.isEmpty()
        && head.contains(pushId)
        && (Heads.callId(head).contains("." + pushId)
            || Stream.of(Heads.field(head, PushHeaders.ID).split(", ", -1))
                .anyMatch(id -> id.startsWith(pushId)));
  }

  private @Nullable Call find(String callId) {
    Call call = open.get(callId);
    if (call == null) {
      call = delivered.get(callId);
    }
    return call == null ? failed.get(callId) : call;
  }

  private void shelve(Map<String, Call> shelf, int most, String callId, Call call) {
    shelf.put(callId, call);
    if (shelf.size() > most) {
      Iterator<Call> oldest = shelf.values().iterator();
      Call gone = oldest.next();
      oldest.remove();
      bySession.remove(gone.session, gone);
    }
  }

  /** Our own URI is the last of its path. */
  private static String sessionOf(WireEvent frame) {
    String path = Heads.field(frame.head(), frame.sent() ? "From-Path" : "To-Path");
    int start = path.lastIndexOf('/') + 1;
    int end = path.indexOf(';', start);
    return end < 0 ? "" : path.substring(start, end);
  }

  private static boolean isLike(WireEvent one, WireEvent other) {
    return one.transport().equals(other.transport())
        && one.sent() == other.sent()
        && (one.bodySize() > 0) == (other.bodySize() > 0)
        && one.head().regionMatches(verb(one), other.head(), verb(other), 3);
  }

  /** Where the method or the status stands, after "MSRP" and the transaction id. */
  private static int verb(WireEvent frame) {
    return frame.head().indexOf(' ', "MSRP ".length()) + 1;
  }
}
