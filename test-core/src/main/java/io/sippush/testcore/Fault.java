package io.sippush.testcore;

import io.sippush.internal.sip.message.Headers;
import io.sippush.internal.sip.message.SipMessage;
import io.sippush.internal.sip.message.SipParser;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.SipResponse;
import java.time.Duration;
import java.util.function.Predicate;

/**
 * Something for the core to do wrong to what it receives. Immutable; it happens once unless told
 * otherwise.
 */
public final class Fault {
  /** What is done to a message. */
  sealed interface Effect {
    record Drop() implements Effect {}

    record Delay(Duration time) implements Effect {}

    record Answer(int status, Headers headers) implements Effect {}
  }

  final Effect effect;
  final int times;
  private final Predicate<SipMessage> matches;

  private Fault(Predicate<SipMessage> matches, Effect effect, int times) {
    this.matches = matches;
    this.effect = effect;
    this.times = times;
  }

  /** Loses a request, as the network might. Over UDP each retransmission counts as one more. */
  public static Fault drop(String method) {
    return new Fault(request(method), new Effect.Drop(), 1);
  }

  /** Loses a final response to a request with that method. */
  public static Fault dropResponse(String method) {
    return new Fault(response(method), new Effect.Drop(), 1);
  }

  /** Holds a request back. */
  public static Fault delay(String method, Duration time) {
    return new Fault(request(method), new Effect.Delay(time), 1);
  }

  /** Holds back a final response to a request with that method. */
  public static Fault delayResponse(String method, Duration time) {
    return new Fault(response(method), new Effect.Delay(time), 1);
  }

  /** Answers a request instead of handling it, adding fields such as {@code "Retry-After: 5"}. */
  public static Fault answer(String method, int status, String... headers) {
    if (status < 200 || status > 699) {
      throw new IllegalArgumentException("a final status is from 200 to 699, not " + status);
    }
    return new Fault(
        request(method),
        new Effect.Answer(status, SipParser.parseFields(String.join("\n", headers))),
        1);
  }

  /** The same fault, this many times. */
  public Fault times(int count) {
    if (count < 1) {
      throw new IllegalArgumentException("a fault happens at least once");
    }
    return new Fault(matches, effect, count);
  }

  /** The same fault, until {@link TestCore#clearFaults}. */
  public Fault always() {
    return times(Integer.MAX_VALUE);
  }

  boolean matches(SipMessage message) {
    return matches.test(message);
  }

  private static Predicate<SipMessage> request(String method) {
    return message -> message instanceof SipRequest request && request.is(method);
  }

  private static Predicate<SipMessage> response(String method) {
    return message ->
        message instanceof SipResponse response
            && response.isFinal()
            && response.cseq().method().equals(method);
  }
}
