package io.sippush.sender;

import static java.util.Objects.requireNonNull;

import io.sippush.internal.sip.Cores;
import io.sippush.internal.sip.Invitation;
import io.sippush.internal.sip.InviteSession;
import io.sippush.internal.sip.Leg;
import io.sippush.internal.sip.NoAnswerException;
import io.sippush.internal.sip.Route;
import io.sippush.internal.sip.SessionMedia;
import io.sippush.internal.sip.Threads;
import io.sippush.internal.sip.Timers;
import io.sippush.internal.sip.UserAgent;
import io.sippush.internal.sip.message.Headers;
import io.sippush.internal.sip.message.PushHeaders;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.SipResponse;
import io.sippush.msrp.FileOffer;
import io.sippush.msrp.MsrpEndpoint;
import io.sippush.msrp.OutgoingFile;
import io.sippush.msrp.SdpException;
import io.sippush.msrp.TransferResult;
import io.sippush.msrp.internal.OutgoingTransfers;
import io.sippush.sender.internal.Origin;
import io.sippush.sender.internal.PresenceView;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One INVITE, its MSRP transfers and its BYE. Used on the SIP thread. */
final class PushSession implements SessionMedia {
  /** The peer's BYE can overtake its last REPORT, which travels another way. */
  private static final Duration LAST_REPORT_GRACE = Duration.ofSeconds(1);

  /** No content follows a CANCEL, so a peer that is slow to answer it need not be waited for. */
  private static final Duration CANCEL_PATIENCE = Duration.ofSeconds(2);

  private final Origin origin;
  private final UserAgent agent;
  private final Route route;
  private final List<Item> items;
  private final Cancellation cancellation;
  private final SipRequest invite;
  private final boolean wantsReply;
  private final CompletableFuture<List<Ending>> endings = new CompletableFuture<>();
  private @Nullable FileOffer offer;
  private @Nullable Invitation invitation;

  /** A file to offer, from this byte on. */
  record Item(Parcel parcel, long offset) {}

  /** How one file ended, and its MSRP result if the session got that far. */
  record Ending(PartialResult result, Optional<TransferResult> transfer) {}

  PushSession(
      Origin origin,
      UserAgent agent,
      Optional<PresenceView> presence,
      Target target,
      List<Item> items,
      Cancellation cancellation) {
    this.origin = origin;
    this.agent = agent;
    long bytes =
        items.stream().mapToLong(item -> item.parcel().content().size() - item.offset()).sum();
    this.route = origin.route(presence, new Cores.Session(bytes, endings));
    this.items = items;
    this.cancellation = cancellation;
    List<Push> pushes = items.stream().map(item -> item.parcel().push()).toList();
    this.wantsReply = pushes.get(0).wantsReply;
    PushRequests requests = new PushRequests(origin);
    SipRequest created = requests.create("INVITE", target, pushes);
    SipRequest bare = created.with("Contact", requests.contact(created, pushes.get(0).resource));
    this.invite = wantsReply ? bare.with(PushHeaders.REPLY, "requested") : bare;
  }

  CompletableFuture<List<Ending>> run(MsrpEndpoint msrp) {
    msrp.offer(items.stream().map(PushSession::outgoing).toList())
        .whenCompleteAsync(
            (made, failure) -> {
              if (failure == null) {
                invite(made);
              } else {
                endAll(
                    PartialResult.unsent(
                        new Outcome.Failed(
                            "no MSRP offer could be made: " + Threads.cause(failure).getMessage(),
                            false)));
              }
            },
            origin.loop()::post);
    return endings;
  }

  private static OutgoingFile outgoing(Item item) {
    Push push = item.parcel().push();
    Content content = item.parcel().content();
    OutgoingFile file =
        content.source() instanceof Content.Source.Disk disk
            ? OutgoingFile.of(disk.path(), content.type())
            : content.source() instanceof Content.Source.Memory memory
                ? OutgoingFile.of(memory.bytes(), content.type())
                : OutgoingFile.of(content::open, content.size(), content.type());
    for (Headers.Field field : push.headers.fields()) {
      file = file.header(field.name(), field.value());
    }
    OutgoingFile named = push.name.filter(name -> !name.isEmpty()).map(file::name).orElse(file);
    return content
        .sha1()
        .map(named::sha1)
        .orElse(named)
        .resumeAt(item.offset())
        .onProgress(push.onProgress);
  }

  private void invite(FileOffer made) {
    offer = made;
    if (cancellation.isRequested()) {
      endAll(PartialResult.unsent(new Outcome.Cancelled(false)));
      return;
    }
    Invitation sent = Invitation.send(agent, route, invite, origin.deadline(), this);
    invitation = sent;
    cancellation.onWithdraw(() -> cancel(sent));
    sent.answer()
        .whenComplete(
            (answer, failure) -> {
              if (failure == null && answer.session().isPresent()) {
                transfer(made, answer.session().get(), answer.response());
              } else if (failure == null && answer.response().isSuccess()) {
                endAll(afterRefusedInvites(new Outcome.Cancelled(false)));
              } else if (cancellation.isRequested()) {
                endAll(PartialResult.of(new Outcome.Cancelled(false), refusedInvites(), List.of()));
              } else if (failure == null) {
                endAll(
                    PartialResult.of(
                        Outcomes.of(answer.response()),
                        refusedInvites(),
                        List.of(answer.response())));
              } else {
                endAll(
                    PartialResult.of(
                        new Outcome.Failed(NoAnswerException.reasonOf(failure), false),
                        refusedInvites(),
                        List.of()));
              }
            });
  }

  private void cancel(Invitation sent) {
    if (!sent.answer().isDone()) {
      Timers.Timer patience =
          origin
              .loop()
              .after(
                  CANCEL_PATIENCE, () -> endAll(afterRefusedInvites(new Outcome.Cancelled(false))));
      sent.answer().whenComplete((answer, failure) -> patience.cancel());
      sent.cancel();
    }
  }

  /** The INVITEs that made no session. One may have arrived, but no content has left. */
  private List<Attempt> refusedInvites() {
    List<Attempt> attempts = new ArrayList<>();
    for (Leg leg : requireNonNull(invitation).legs()) {
      if (leg instanceof Leg.Unanswered silence) {
        attempts.add(attempt(new Outcome.Failed(silence.reason(), false)));
      } else if (leg instanceof Leg.Answered answered && !answered.response().isSuccess()) {
        boolean obeysCancel = cancellation.isRequested() && answered.response().status() == 487;
        attempts.add(attempt(obeysCancel ? new Outcome.Cancelled(false) : Outcomes.of(leg)));
      }
    }
    return attempts;
  }

  private PartialResult afterRefusedInvites(Outcome last) {
    return PartialResult.of(
        last,
        Stream.concat(refusedInvites().stream(), Stream.of(attempt(last))).toList(),
        List.of());
  }

  private Attempt attempt(Outcome outcome) {
    return PushRequests.attempt(invite, Mode.SESSION, outcome);
  }

  private void transfer(FileOffer made, InviteSession session, SipResponse ok) {
    try {
      made.start(ok.body());
    } catch (SdpException e) {
      session.bye();
      endAll(
          afterRefusedInvites(
              new Outcome.Refused(488, "the SDP answer is unusable: " + e.getMessage())));
      return;
    }
    cancellation.onWithdraw(((OutgoingTransfers) made)::cancelUnstarted);
    cancellation.onAbort(made::cancel);
    made.finished()
        .thenAcceptAsync(results -> release(made, session, results), origin.loop()::post);
  }

  /** SIP Push 8.2.2.3. A reply, if there is one, is the body of the 200 for this BYE. */
  private void release(FileOffer made, InviteSession session, List<TransferResult> results) {
    CompletableFuture<SipResponse> bye =
        session.bye(wantsReply ? Headers.NONE.add("Accept", "*/*") : Headers.NONE);
    bye.whenComplete(
        (response, failure) -> {
          made.close();
          end(results, Optional.ofNullable(response).flatMap(PushSession::reply));
        });
    if (!wantsReply) {
      end(results, Optional.empty());
    }
  }

  private static Optional<Content> reply(SipResponse response) {
    try {
      return response
          .headers()
          .first("Content-Type")
          .filter(type -> response.isSuccess())
          .map(type -> Content.of(type, response.body()));
    } catch (IllegalArgumentException notAType) {
      return Optional.of(Content.of("application/octet-stream", response.body()));
    }
  }

  private void end(List<TransferResult> results, Optional<Content> reply) {
    List<Ending> ended = new ArrayList<>();
    for (TransferResult result : results) {
      Outcome outcome =
          Outcomes.of(result, ((OutgoingTransfers) requireNonNull(offer)).hasStarted(ended.size()));
      if (outcome instanceof Outcome.Delivered delivered) {
        outcome = new Outcome.Delivered(delivered.evidence(), reply);
      }
      ended.add(new Ending(afterRefusedInvites(outcome), Optional.of(result)));
    }
    endings.complete(ended);
  }

  private void endAll(PartialResult result) {
    if (offer != null) {
      offer.close();
    }
    endings.complete(Collections.nCopies(items.size(), new Ending(result, Optional.empty())));
  }

  @Override
  public byte[] description() {
    return requireNonNull(offer).sdp();
  }

  @Override
  public boolean isUnchangedBy(byte[] sdp) {
    try {
      return !requireNonNull(offer).isChangedBy(sdp);
    } catch (SdpException unreadable) {
      return false;
    }
  }

  @Override
  public void ended(String reason) {
    origin.loop().after(LAST_REPORT_GRACE, requireNonNull(offer)::close);
  }
}
