package io.sippush.internal.sip;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.SipResponse;
import io.sippush.internal.sip.transaction.ClientTransaction;
import io.sippush.internal.sip.transaction.Wire;
import io.sippush.internal.sip.transport.Flow;
import io.sippush.internal.sip.transport.TransportAddress;
import java.time.Duration;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One request to one address, up to its final response (RFC 3261 8.1.2, 9.1 and 18.1.1). */
final class OutgoingRequest implements ClientTransaction.User, Wire {
  static final String CANCELLED = "cancelled before it was sent";
  private final SipEndpoint endpoint;
  private final Consumer<SipResponse> observer;
  private final CompletableFuture<Leg> leg = new CompletableFuture<>();
  private final Runnable connectionClosed = this::connectionLost;

  /** With its Via once it has left. Only an INVITE is kept, since CANCEL is made from it. */
  private @Nullable SipRequest request;

  private Timers.Timer deadline = Timers.NONE;
  private @Nullable TransportAddress peer;
  private @Nullable TransportAddress hop;
  private @Nullable Flow flow;
  private Optional<Departure> ifRefused = Optional.empty();
  private @Nullable SentBytes bytes;
  private @Nullable ClientTransaction transaction;

  /** Transmissions that are not known to have failed. */
  private int transmissions;

  private boolean proceeding;
  private boolean cancelWanted;
  private boolean over;

  OutgoingRequest(SipEndpoint endpoint, SipRequest request, Consumer<SipResponse> observer) {
    this.endpoint = endpoint;
    this.request = request;
    this.observer = observer;
  }

  /** The future completes by the limit, and never exceptionally. */
  CompletableFuture<Leg> sendTo(TransportAddress address, Addressing addressing, Duration limit) {
    peer = address;
    if (endpoint.isClosed()) {
      abandon("the SIP endpoint is closed");
    } else {
      begin(endpoint.departures().to(requireNonNull(request), addressing, address), limit);
    }
    return leg;
  }

  private void begin(CompletableFuture<Departure> way, Duration limit) {
    deadline = endpoint.loop().after(limit, this::deadlinePassed);
    endpoint.pending().add(this);
    way.whenComplete(
        (found, failure) -> {
          if (failure != null && Threads.cause(failure) instanceof UnsendableException unsendable) {
            refuse(unsendable);
          } else if (failure != null) {
            abandon(NoAnswerException.reasonOf(failure));
          } else if (!over) {
            depart(found);
          }
        });
  }

  private void depart(Departure way) {
    hop = way.hop();
    ifRefused = way.ifRefused();
    flow = way.flow();
    bytes = new SentBytes(way.bytes());
    request = way.request().is("INVITE") ? way.request() : null;
    peer = way.flow().remote();
    way.flow().watch(connectionClosed);
    transaction = endpoint.transactions().send(way.request(), this, this);
  }

  @Override
  public boolean isReliable() {
    return requireNonNull(peer).transport().isReliable();
  }

  @Override
  public void sendRequest() {
    send(requireNonNull(bytes).get());
  }

  @Override
  public void send(byte[] message) {
    transmissions++;
    requireNonNull(flow)
        .send(
            message,
            cause -> {
              transmissions--;
              // Posted: a state machine is in the middle of a step when it sends.
              endpoint.loop().post(() -> notSent(cause));
            });
  }

  /**
   * An embedder's stack connects only when it sends, so this is where it shows that TCP is refused.
   */
  private void notSent(Throwable cause) {
    if (cause instanceof UnsendableException unsendable) {
      refuse(unsendable);
    } else if (!over && !cancelWanted && transmissions == 0 && ifRefused.isPresent()) {
      requireNonNull(transaction).abandon();
      requireNonNull(flow).unwatch(connectionClosed);
      requireNonNull(bytes).moveOntoHeap();
      depart(ifRefused.get());
    } else {
      fail(
          "cannot be reached: "
              + requireNonNullElse(cause.getMessage(), "the connection has closed"));
    }
  }

  @Override
  public void response(SipResponse received) {
    if (received.isFinal()) {
      finish();
    } else if (!proceeding) {
      proceeding = true;
      if (cancelWanted) {
        sendCancel();
      }
    }
    observer.accept(received);
    if (received.isFinal()) {
      leg.complete(new Leg.Answered(received));
    }
  }

  @Override
  public void timeout() {
    fail("did not answer");
  }

  private void connectionLost() {
    fail(
        requireNonNull(flow).isRetiredAndSilent()
            ? "fell silent, so we closed the connection"
            : "closed the connection before it answered");
  }

  private void deadlinePassed() {
    if (flow == null) {
      fail("cannot be reached: no connection was made in time");
    } else if (request != null) {
      // The transaction lives on, so that a late answer is still cancelled or acknowledged.
      cancel();
      leg.complete(unanswered(peer + " did not answer INVITE in time"));
    } else {
      timeout();
    }
  }

  void cancel() {
    if (flow == null) {
      abandon(CANCELLED);
    } else if (!over && !cancelWanted && request != null) {
      cancelWanted = true;
      if (proceeding) {
        sendCancel();
      }
    }
  }

  private void sendCancel() {
    SipRequest invite = requireNonNull(request);
    SipRequest cancel = invite.companion("CANCEL", invite.headers().first("To").orElseThrow());
    Departure sameWay =
        new Departure(
            requireNonNull(hop), requireNonNull(flow), cancel, cancel.encode(), Optional.empty());
    new OutgoingRequest(endpoint, cancel, unused -> {})
        .begin(CompletableFuture.completedFuture(sameWay), endpoint.transactionTimeout());
    deadline.cancel();
    deadline = endpoint.loop().after(endpoint.transactionTimeout(), () -> fail("ignored CANCEL"));
  }

  SipUri hop() {
    return requireNonNull(hop).toUri();
  }

  /** What left. */
  byte[] bytes() {
    return requireNonNull(bytes).get();
  }

  /** Takes less of the heap from now on. False if it has not left, or has ended. */
  boolean compact() {
    if (bytes == null || over) {
      return false;
    }
    bytes.moveOffHeap();
    return true;
  }

  /** The flow that it left on, if it did. */
  Optional<Flow> flow() {
    return Optional.ofNullable(flow);
  }

  void fail(String whatThePeerDid) {
    abandon(peer + " " + whatThePeerDid);
  }

  /** Stops waiting for an answer, and tells the peer nothing. */
  void abandon(String reason) {
    end(unanswered(reason));
  }

  private void refuse(UnsendableException problem) {
    end(
        new Leg.Unanswered(
            String.valueOf(problem.getMessage()), Fate.NOT_SENT, OptionalInt.of(problem.status())));
  }

  private void end(Leg outcome) {
    if (!over) {
      finish();
      if (transaction != null) {
        transaction.abandon();
      }
      leg.complete(outcome);
    }
  }

  private Leg unanswered(String reason) {
    return new Leg.Unanswered(
        reason, transmissions > 0 ? Fate.MAY_HAVE_ARRIVED : Fate.NOT_SENT, OptionalInt.empty());
  }

  private void finish() {
    over = true;
    deadline.cancel();
    endpoint.pending().remove(this);
    if (bytes != null) {
      bytes.moveOntoHeap();
    }
    if (flow != null) {
      flow.unwatch(connectionClosed);
    }
  }
}
