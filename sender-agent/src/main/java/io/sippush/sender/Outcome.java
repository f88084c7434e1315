package io.sippush.sender;

import java.time.Duration;
import java.util.Optional;

/**
 * How an attempt ended, after Appendix C of SIP Push. A status is SIP's or MSRP's; where the agent
 * decided without sending, it is the one that the peer would have given.
 */
public sealed interface Outcome {

  /** What we saw of a delivery, weakest first. */
  enum Evidence {
    /** A 202: something in the network has taken charge of the push. */
    NETWORK,
    /** A 200 from the terminal. With indirection it has yet to fetch the content. */
    TERMINAL,
    /** MSRP success reports covered every byte. */
    CONFIRMED
  }

  /** The push was accepted. There is a reply only if the push asked for one and got it. */
  record Delivered(Evidence evidence, Optional<Content> reply) implements Outcome {}

  /** Trying again will not help: 403, 415, 488, 604 and the like. */
  record Refused(int status, String reason) implements Outcome {}

  /** The receiving application saw the file's name, type and size, and did not want it. Final. */
  record Declined() implements Outcome {}

  /**
   * Try again later, and not before {@code retryAfter}: 400, 486, 500, 503, 603 and the like. After
   * a 504 it {@linkplain Result#mayHaveArrived may have arrived}.
   */
  record Deferred(int status, String reason, Optional<Duration> retryAfter) implements Outcome {}

  /**
   * No terminal that takes the push is there: 404, 408, 480, or a refusal by one that never claimed
   * to. Try again on news of its {@link Presence}, or after some minutes.
   */
  record Unavailable(int status, String reason) implements Outcome {}

  /**
   * No answer came, or a transfer broke. Try again under the same id, so that a repeat is dropped.
   */
  record Failed(String reason, boolean mayHaveArrived) implements Outcome {}

  /** The delivery was cancelled, or the sender closed. */
  record Cancelled(boolean mayHaveArrived) implements Outcome {}
}
