package io.sippush.receiver;

import static java.util.Objects.requireNonNull;

import io.sippush.internal.sip.IncomingRequest;
import io.sippush.internal.sip.InviteSession;
import io.sippush.internal.sip.SessionMedia;
import io.sippush.internal.sip.SipLoop;
import io.sippush.internal.sip.Threads;
import io.sippush.internal.sip.Timers;
import io.sippush.internal.sip.UserAgent;
import io.sippush.internal.sip.message.Headers;
import io.sippush.internal.sip.message.PushHeaders;
import io.sippush.internal.sip.message.SipParser;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.SipResponse;
import io.sippush.msrp.FileHandler;
import io.sippush.msrp.FileTransfer;
import io.sippush.msrp.IncomingOffer;
import io.sippush.msrp.OfferedFile;
import io.sippush.msrp.ReceivedFile;
import io.sippush.msrp.SdpException;
import io.sippush.msrp.TransferResult;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One accepted INVITE and the files that it brings. */
final class IncomingSession implements SessionMedia, FileHandler {
  private static final Logger LOG = LoggerFactory.getLogger(PushReceiver.class);

  /** A BYE can overtake the last chunks, which travel another way. */
  private static final Duration LAST_CHUNK_GRACE = Duration.ofSeconds(2);

  /** Ending the session is the sender's job (SIP Push 8.2.2.3); after this we do it. */
  private static final Duration BYE_PATIENCE = Duration.ofSeconds(32);

  private final UserAgent agent;
  private final SipLoop loop;
  private final IncomingRequest incoming;
  private final Addressee addressee;
  private final Inbox inbox;
  private final Executor workers;
  private final Map<Integer, Offer> picked = new ConcurrentHashMap<>();

  /**
   * For each line of the offer, what has arrived and is not yet handled, with the stage that MSRP
   * waits on.
   */
  private final Map<Integer, Map<Arrival, CompletableFuture<?>>> unhandled =
      new ConcurrentHashMap<>();

  private final CompletableFuture<FileTransfer> transfer = new CompletableFuture<>();
  private volatile Optional<Reply> reply = Optional.empty();
  private Timers.Timer byeTimer = Timers.NONE;
  private boolean over;

  IncomingSession(
      UserAgent agent,
      IncomingRequest incoming,
      Addressee addressee,
      Inbox inbox,
      Executor workers) {
    this.agent = agent;
    this.loop = agent.endpoint().loop();
    this.incoming = incoming;
    this.addressee = addressee;
    this.inbox = inbox;
    this.workers = workers;
  }

  void answer(IncomingOffer offer, String contact) {
    // On a worker: the application is asked about each file.
    CompletableFuture.supplyAsync(
            () -> offer.answer(addressee.sender().toString(), this::pick, this), workers)
        .thenCompose(answered -> answered)
        .whenCompleteAsync(
            (made, failure) -> {
              if (failure != null) {
                LOG.warn(
                    "The INVITE with Call-ID {} cannot be answered: {}",
                    incoming.request().callId(),
                    Threads.cause(failure).toString());
                incoming.respond(incoming.request().response(500).with("Retry-After", "5"));
                picked
                    .values()
                    .forEach(wanted -> tellFailure(wanted, "the session could not be set up"));
                return;
              }
              reportFailures(offer, made);
              if (incoming.answered().isDone()) {
                made.close(); // CANCEL came first.
              } else {
                accept(made, contact);
              }
            },
            loop::post);
  }

  private boolean pick(OfferedFile file) {
    SipRequest invite = incoming.request();
    Offer offer =
        new Offer(
            addressee,
            Offer.id(invite, file.index()),
            Offer.key(addressee, invite, file.index()),
            file.name(),
            file.type(),
            file.size(),
            () -> transfer.thenAccept(FileTransfer::cancel));
    // A repeat is taken and dropped: declining it would tell the sender that it never arrived.
    boolean wanted = inbox.isRepeat(offer) || addressee.application().handler.wants(offer);
    if (wanted) {
      picked.put(file.index(), offer);
    }
    return wanted;
  }

  private void reportFailures(IncomingOffer offer, FileTransfer made) {
    for (int i = 0; i < offer.files().size(); i++) {
      int line = offer.files().get(i).index();
      Offer wanted = picked.get(line);
      if (wanted != null) {
        made.results()
            .get(i)
            .thenAccept(
                result ->
                    failure(result)
                        .filter(reason -> withdraw(line))
                        .ifPresent(reason -> tellFailure(wanted, reason)));
      }
    }
  }

  /**
   * Gives back the files that still wait for the handler, since the sender will try again. False if
   * the handler has begun on one, which it may then finish.
   */
  private boolean withdraw(int line) {
    boolean all = true;
    for (Map.Entry<Arrival, CompletableFuture<?>> waiting :
        unhandled.getOrDefault(line, Map.of()).entrySet()) {
      if (waiting.getKey().claim()) {
        waiting.getValue().cancel(false);
      } else {
        all = false;
      }
    }
    return all;
  }

  private void tellFailure(Offer wanted, String reason) {
    CompletableFuture.runAsync(() -> addressee.application().failed(wanted, reason), workers);
  }

  private void accept(FileTransfer made, String contact) {
    transfer.complete(made);
    InviteSession session = InviteSession.accept(agent, incoming, contact, this);
    made.finished()
        .thenRunAsync(
            () -> {
              if (!over) {
                byeTimer =
                    agent
                        .endpoint()
                        .timers()
                        .after(
                            BYE_PATIENCE,
                            () -> session.bye().whenComplete((response, failure) -> made.close()));
              }
            },
            loop::post);
  }

  private static Optional<String> failure(TransferResult result) {
    if (result instanceof TransferResult.Broken broken) {
      return Optional.of("the transfer broke: " + broken.reason());
    }
    if (result instanceof TransferResult.Failed failed) {
      return Optional.of("MSRP " + failed.status() + " " + failed.comment());
    }
    return result instanceof TransferResult.Cancelled
        ? Optional.of("it was cancelled")
        : Optional.empty();
  }

  @Override
  public CompletionStage<?> handle(ReceivedFile file) {
    Offer line = requireNonNull(picked.get(file.offer().index()));
    // A line that names no file may carry any number of messages, each a push of its own.
    Offer offer =
        file.offer().transferId().isPresent() || line.id().isPresent()
            ? line
            : line.forMessage(file.messageId());
    Headers headers = SipParser.parseFields(String.join("\n", file.headers()));
    boolean wantsReply = incoming.request().headers().first(PushHeaders.REPLY).isPresent();
    Arrival arrival =
        Arrival.spooled(offer, file.type(), headers, file.path(), file.size(), wantsReply);
    CompletableFuture<?> handled =
        inbox.deliverLater(offer, arrival).thenAccept(given -> reply = given);
    Map<Arrival, CompletableFuture<?>> ofLine =
        unhandled.computeIfAbsent(file.offer().index(), first -> new ConcurrentHashMap<>());
    ofLine.put(arrival, handled);
    return handled.whenComplete((done, failure) -> ofLine.remove(arrival));
  }

  @Override
  public void progress(OfferedFile file, long bytes) {
    addressee.application().progress(requireNonNull(picked.get(file.index())), bytes);
  }

  @Override
  public byte[] description() {
    return transfer.join().sdp();
  }

  @Override
  public boolean isUnchangedBy(byte[] sdp) {
    try {
      return !transfer.join().isChangedBy(sdp);
    } catch (SdpException unreadable) {
      return false;
    }
  }

  @Override
  public SipResponse farewell(SipResponse ok) {
    return reply.map(given -> ok.withBody(given.type(), given.bytes())).orElse(ok);
  }

  /** SIP Push 8.2.1.2. */
  @Override
  public void ended(String reason) {
    over = true;
    byeTimer.cancel();
    FileTransfer made = transfer.join();
    Timers.Timer grace = loop.after(LAST_CHUNK_GRACE, made::close);
    made.finished()
        .thenRun(
            () -> {
              grace.cancel();
              made.close();
            });
  }
}
