package io.sippush.jainsip.internal;

import io.sippush.featuretags.internal.Parameters;
import io.sippush.gruu.Identity;
import io.sippush.gruu.internal.Binding;
import io.sippush.internal.sip.message.MalformedMessageException;
import io.sippush.internal.sip.message.NameAddress;
import io.sippush.internal.sip.message.SipMessage;
import io.sippush.internal.sip.message.SipParser;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.SipResponse;
import io.sippush.internal.sip.message.Via;
import io.sippush.internal.sip.transport.Listener;
import io.sippush.internal.sip.transport.MessageSink;
import io.sippush.internal.sip.transport.TransportAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.EventObject;
import java.util.Optional;
import java.util.Set;
import javax.sip.Dialog;
import javax.sip.DialogTerminatedEvent;
import javax.sip.RequestEvent;
import javax.sip.ResponseEvent;
import javax.sip.ServerTransaction;
import javax.sip.TimeoutEvent;
import javax.sip.Transaction;
import javax.sip.TransactionAlreadyExistsException;
import javax.sip.TransactionTerminatedEvent;
import javax.sip.TransactionUnavailableException;
import javax.sip.header.CallIdHeader;
import javax.sip.header.ViaHeader;
import javax.sip.message.Message;
import javax.sip.message.Request;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Picks the sender's events from the stack's, and passes them to the SIP thread. */
final class OfferedEvents {
  private static final Logger LOG = LoggerFactory.getLogger(OfferedEvents.class);

  private final ProviderTransports stack;
  private final Identity identity;
  private final MessageSink sink;

  OfferedEvents(ProviderTransports stack, Identity identity, MessageSink sink) {
    this.stack = stack;
    this.identity = identity;
    this.sink = sink;
  }

  /**
   * While the sender does not run, only what is left of its own transactions and dialogs is taken.
   */
  boolean offer(EventObject event, boolean running) {
    if (event instanceof RequestEvent request) {
      return running && offer(request);
    } else if (event instanceof ResponseEvent response) {
      return offer(response);
    } else if (event instanceof TimeoutEvent timeout) {
      sentIn(timeout.getClientTransaction())
          .ifPresent(sent -> stack.loop.post(() -> stack.transactions.timedOut(sent)));
      return isOurs(timeout.getClientTransaction()) || isOurs(timeout.getServerTransaction());
    } else if (event instanceof TransactionTerminatedEvent ended) {
      return isOurs(ended.getClientTransaction()) || isOurs(ended.getServerTransaction());
    }
    return event instanceof DialogTerminatedEvent ended && isOurs(ended.getDialog());
  }

  private boolean offer(RequestEvent event) {
    Request request = event.getRequest();
    Optional<OwnCalls.Call> call = callOf(request);
    if (call.isEmpty()
        && !Set.of(Request.REGISTER, Request.OPTIONS).contains(request.getMethod())) {
      return false;
    }
    byte[] bytes = StackMessages.bytesOf(request);
    SipMessage ours = readable(bytes).orElse(null);
    if (!(ours instanceof SipRequest read) || (call.isEmpty() && !isForSender(read))) {
      return false;
    }
    call.ifPresent(own -> own.adopt(read.from().tag().orElse(""), event.getDialog()));
    try {
      pass(read, bytes, PacketSource.of(event), read.is(Request.ACK) ? null : transactionOf(event));
    } catch (TransactionAlreadyExistsException | TransactionUnavailableException e) {
      LOG.debug("The stack has no new transaction for a {}", read.method(), e);
    }
    return true;
  }

  /** A REGISTER in its user's own name is for a registrar, which the embedder may be. */
  private boolean isForSender(SipRequest request) {
    if (request.is(Request.REGISTER)) {
      return !request.from().identity().equals(request.to().identity());
    }
    return request.to().tag().isEmpty()
        && (request.to().identity().equals(Optional.of(identity))
            || new NameAddress(request.uri(), Parameters.NONE)
                .identity()
                .equals(Optional.of(identity))
            || !request.preferences().pushResources().isEmpty());
  }

  private ServerTransaction transactionOf(RequestEvent event)
      throws TransactionAlreadyExistsException, TransactionUnavailableException {
    ServerTransaction transaction = event.getServerTransaction();
    if (transaction == null) {
      transaction = stack.provider.getNewServerTransaction(event.getRequest());
    }
    transaction.setApplicationData(this);
    return transaction;
  }

  private boolean offer(ResponseEvent event) {
    Optional<OwnCalls.Call> call = callOf(event.getResponse());
    String branch = ((ViaHeader) event.getResponse().getHeader(ViaHeader.NAME)).getBranch();
    Optional<SentRequest> sent =
        sentIn(event.getClientTransaction())
            .or(
                () ->
                    call.map(own -> own.invite)
                        .filter(invite -> branch != null && invite.leftWith(branch)));
    if (sent.isPresent()) {
      byte[] bytes = StackMessages.bytesOf(event.getResponse());
      readable(bytes)
          .ifPresent(
              read -> {
                call.ifPresent(own -> own.adopt(read.to().tag().orElse(""), event.getDialog()));
                pass(
                    withBranch((SipResponse) read, sent.get().branch),
                    bytes,
                    PacketSource.of(event),
                    null);
              });
    }
    return call.isPresent() || isOurs(event.getClientTransaction());
  }

  /** A stack that is set to reject stray responses replaces the branch of each request. */
  private static SipResponse withBranch(SipResponse response, String branch) {
    Via via = response.topVia();
    return response.with(
        response
            .headers()
            .pop("Via")
            .push(
                "Via",
                new Via(via.protocol(), via.sentBy(), via.parameters().with("branch", branch))
                    .toString()));
  }

  private void pass(
      SipMessage message,
      byte[] bytes,
      InetSocketAddress source,
      @Nullable ServerTransaction transaction) {
    Via via = message.topVia();
    Listener listener =
        stack.listeners().stream()
            .filter(each -> via.protocol().equalsIgnoreCase("SIP/2.0/" + each.bound().transport()))
            .findFirst()
            .orElse(stack.listeners().get(0));
    TransportAddress remote =
        new TransportAddress(listener.bound().transport(), withRport(source, via, message));
    stack.loop.post(
        () -> {
          stack.settings.tap().message(false, listener.bound(), remote, bytes);
          sink.received(message, new ProviderFlow(stack, listener, remote, transaction));
        });
  }

  /** Where a request asks for it, the stack has written the real port into rport (RFC 3581). */
  private static InetSocketAddress withRport(
      InetSocketAddress source, Via via, SipMessage message) {
    return via.parameters()
        .get("rport")
        .flatMap(Binding::seconds)
        .map(Duration::toSeconds)
        .filter(port -> message instanceof SipRequest && port <= 65_535)
        .map(port -> new InetSocketAddress(source.getAddress(), port.intValue()))
        .orElse(source);
  }

  private static Optional<SipMessage> readable(byte[] bytes) {
    try {
      SipMessage message = SipParser.parse(bytes);
      SipParser.requireMandatoryFields(message);
      return Optional.of(message);
    } catch (MalformedMessageException e) {
      return Optional.empty();
    }
  }

  private Optional<OwnCalls.Call> callOf(Message message) {
    return message.getHeader(CallIdHeader.NAME) instanceof CallIdHeader header
        ? stack.transactions.calls.find(header.getCallId())
        : Optional.empty();
  }

  private Optional<SentRequest> sentIn(@Nullable Transaction transaction) {
    return transaction != null
            && transaction.getApplicationData() instanceof SentRequest sent
            && sent.owner.equals(stack)
        ? Optional.of(sent)
        : Optional.empty();
  }

  /** That of a closed sender counts too, since no other host will take it. */
  private boolean isOurs(@Nullable Transaction transaction) {
    Object data = transaction == null ? null : transaction.getApplicationData();
    return data instanceof OfferedEvents
        || (data instanceof SentRequest sent
            && (sent.owner.equals(stack) || sent.owner.isClosed()));
  }

  private static boolean isOurs(Dialog dialog) {
    return dialog.getApplicationData() instanceof OwnCalls.Call;
  }
}
