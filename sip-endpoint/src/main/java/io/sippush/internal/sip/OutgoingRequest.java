package io.sippush.internal.sip;

import static java.util.Objects.requireNonNull;

import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.sip.jain.ClientTransaction;
import io.sippush.internal.sip.jain.Wire;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.SipResponse;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One request, from finding a flow to its final response (RFC 3261 8.1.2, 9.1 and 18.1.1). */
final class OutgoingRequest implements Exchange, ClientTransaction.User, Wire {
  private final SipEndpoint endpoint;
  private final Consumer<SipResponse> observer;
  private final CompletableFuture<SipResponse> response = new CompletableFuture<>();
  private final Runnable connectionClosed = this::connectionLost;
  private final SipRequest request;

  private Timers.Timer deadline = Timers.NONE;
  private @Nullable Departure departure;
  private @Nullable ClientTransaction transaction;
  private boolean proceeding;
  private boolean cancelWanted;
  private boolean over;

  OutgoingRequest(SipEndpoint endpoint, SipRequest request, Consumer<SipResponse> observer) {
    this.endpoint = endpoint;
    this.request = request;
    this.observer = observer;
  }

  OutgoingRequest begin(CompletableFuture<Departure> way, Duration limit) {
    deadline = endpoint.loop().after(limit, this::deadlinePassed);
    endpoint.pending().add(this);
    way.whenComplete(
        (found, failure) -> {
          if (failure != null) {
            abandon(String.valueOf(Threads.cause(failure).getMessage()));
          } else if (!over) {
            depart(found);
          }
        });
    return this;
  }

  private void depart(Departure way) {
    departure = way;
    way.flow().watch(connectionClosed);
    transaction = endpoint.transactions().send(way.request(), way.bytes(), this, this);
  }

  @Override
  public boolean isReliable() {
    return requireNonNull(departure).flow().remote().transport().isReliable();
  }

  @Override
  public void send(byte[] bytes) {
    // Posted: a state machine is in the middle of a step when it sends.
    requireNonNull(departure)
        .flow()
        .send(
            bytes,
            cause -> endpoint.loop().post(() -> fail("cannot be reached: " + cause.getMessage())));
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
      response.complete(received);
    }
  }

  @Override
  public CompletableFuture<SipResponse> response() {
    return response;
  }

  @Override
  public void timeout() {
    fail("did not answer");
  }

  private void connectionLost() {
    fail("closed the connection before it answered");
  }

  private void deadlinePassed() {
    if (departure == null) {
      abandon("no connection was made in time");
    } else if (request.is("INVITE")) {
      // The transaction lives on, so that a late answer is still cancelled or acknowledged.
      cancel();
      response.completeExceptionally(
          new NoAnswerException(
              departure.flow().remote() + " did not answer INVITE in time", true));
    } else {
      fail("did not answer");
    }
  }

  @Override
  public void cancel() {
    if (over || cancelWanted || !request.is("INVITE")) {
      return;
    }
    cancelWanted = true;
    if (departure == null) {
      abandon("cancelled before it was sent");
    } else if (proceeding) {
      sendCancel();
    }
  }

  private void sendCancel() {
    Departure invite = requireNonNull(departure);
    SipRequest cancel =
        invite.request().companion("CANCEL", request.headers().first("To").orElseThrow());
    Departure sameWay = new Departure(invite.hop(), invite.flow(), cancel, cancel.encode());
    new OutgoingRequest(endpoint, cancel, unused -> {})
        .begin(CompletableFuture.completedFuture(sameWay), endpoint.transactionTimeout());
    deadline.cancel();
    deadline = endpoint.loop().after(endpoint.transactionTimeout(), () -> fail("ignored CANCEL"));
  }

  @Override
  public SipUri hop() {
    return requireNonNull(departure).hop().toUri();
  }

  private void fail(String whatThePeerDid) {
    abandon(requireNonNull(departure).flow().remote() + " " + whatThePeerDid);
  }

  @Override
  public void abandon(String reason) {
    if (!over) {
      finish();
      if (transaction != null) {
        transaction.abandon();
      }
      response.completeExceptionally(new NoAnswerException(reason, departure != null));
    }
  }

  private void finish() {
    over = true;
    deadline.cancel();
    endpoint.pending().remove(this);
    if (departure != null) {
      departure.flow().unwatch(connectionClosed);
    }
  }
}
