package io.sippush.jainsip.internal;

import static java.util.Objects.requireNonNull;

import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.sip.Threads;
import io.sippush.internal.sip.UnsendableException;
import io.sippush.internal.sip.message.MalformedMessageException;
import io.sippush.internal.sip.message.SipMessage;
import io.sippush.internal.sip.message.SipParser;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.SipResponse;
import io.sippush.internal.sip.transport.Flow;
import io.sippush.internal.sip.transport.Listener;
import io.sippush.internal.sip.transport.TransportAddress;
import java.util.Optional;
import java.util.function.Consumer;
import javax.sip.Dialog;
import javax.sip.ObjectInUseException;
import javax.sip.ServerTransaction;
import javax.sip.TransactionState;
import javax.sip.message.Request;
import javax.sip.message.Response;
import org.jspecify.annotations.Nullable;

/**
 * The way to one peer through the stack.
 *
 * @param transaction that of the request which came this way, if it is for responses
 */
record ProviderFlow(
    ProviderTransports stack,
    Listener listener,
    TransportAddress remote,
    @Nullable ServerTransaction transaction)
    implements Flow {
  @Override
  public Flow toPort(int port) {
    return this; // The stack finds the port in Via.
  }

  @Override
  public void send(byte[] bytes, Consumer<Throwable> onFailure) {
    try {
      SipMessage message = SipParser.parse(bytes);
      SendQueues.StackCall call =
          message instanceof SipRequest request
              ? request.is("ACK") ? sendAck(request) : sendRequest(request)
              : sendResponse((SipResponse) message);
      stack.settings.tap().message(true, listener.bound(), remote, bytes);
      stack
          .queues
          .add(remote, call)
          .exceptionally(
              failure -> {
                terminateTransaction();
                stack.loop.post(() -> onFailure.accept(Threads.cause(failure)));
                return null;
              });
    } catch (MalformedMessageException | UnsendableException e) {
      onFailure.accept(e);
    }
  }

  private SendQueues.StackCall sendRequest(SipRequest ours) throws UnsendableException {
    SentRequest sent = stack.transactions.of(ours);
    sent.onAbandoned(() -> stack.queues.add(remote, sent::terminate));
    if (ours.is("CANCEL")) {
      SentRequest invite = requireNonNull(sent.call.orElseThrow().invite);
      return () -> sent.send(stack.provider, invite.createCancel(), stack.messages.routeTo(remote));
    }
    Request request = stack.messages.request(ours);
    // The stack lets a BYE pass only through its dialog, and fails at that for a late fork's.
    Optional<Dialog> ending = dialogOf(ours).filter(any -> ours.is("BYE"));
    return () -> {
      ending.ifPresent(Dialog::delete);
      sent.send(stack.provider, request, stack.messages.routeTo(remote));
    };
  }

  /** The ACK for a 2xx has no transaction, so a Route that steers it stays in it. */
  private SendQueues.StackCall sendAck(SipRequest ours) throws UnsendableException {
    Request ack = stack.messages.request(ours);
    boolean leadsHere =
        io.sippush.internal.sip.Dialog.firstOf(ours.headers().list("Route"))
            .filter(this::isOurPeer)
            .isPresent();
    Optional<Dialog> dialog = dialogOf(ours);
    return () -> {
      if (!leadsHere) {
        ack.addFirst(stack.messages.routeTo(remote));
      }
      if (dialog.isPresent()) {
        dialog.get().sendAck(ack);
      } else {
        stack.provider.sendRequest(ack);
      }
    };
  }

  private Optional<Dialog> dialogOf(SipRequest ours) {
    return stack
        .transactions
        .calls
        .find(ours.callId())
        .flatMap(call -> call.dialog(ours.to().tag().orElse("")));
  }

  private boolean isOurPeer(SipUri route) {
    return !route.parameters().has("maddr")
        && TransportAddress.literal(route.host()).equals(Optional.of(remote.address()))
        && (route.port() < 0 ? remote.transport().defaultPort() : route.port()) == remote.port()
        && route
            .parameters()
            .get("transport")
            .orElse("udp")
            .equalsIgnoreCase(remote.transport().name());
  }

  private SendQueues.StackCall sendResponse(SipResponse ours) {
    return () -> {
      Response response = stack.messages.response(ours);
      if (transaction != null && !TransactionState.TERMINATED.equals(transaction.getState())) {
        transaction.sendResponse(response);
      } else if (transaction == null || transaction.getDialog() == null) {
        // A repeat of our 2xx to an INVITE. Where the stack has a dialog, that repeats it.
        stack.provider.sendResponse(response);
      }
    };
  }

  /** The stack would keep a transaction that has had no answer for good. */
  private void terminateTransaction() {
    try {
      if (transaction != null) {
        transaction.terminate();
      }
    } catch (ObjectInUseException inUse) {
      // Then its own timers end it.
    }
  }
}
