package io.sippush.internal.bearers.imssms;

import static java.util.Objects.requireNonNullElse;

import io.sippush.internal.bearers.common.Notes;
import io.sippush.internal.bearers.common.WakeUps;
import io.sippush.internal.bearers.sms.ShortMessage;
import io.sippush.internal.gateway.bearer.Bearer;
import io.sippush.internal.gateway.bearer.OtherNodes;
import io.sippush.internal.gateway.bearer.Parcel;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.sip.SipBearer;
import io.sippush.internal.wap.TransformationException;
import java.security.SecureRandom;
import java.time.Clock;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;

/** Plays the IP-SM-GW for pushes: hands short messages to handsets, with no SMSC. */
public final class ImsSmsBearer {
  private final ImsSmsAttempt.Context context;
  private final Function<Recipient, String> nameOf;
  private final WakeUps wakeUps;
  private final HandsetRequests requests;
  private final AtomicInteger concatenations = new AtomicInteger(new SecureRandom().nextInt());

  /**
   * For each user with a message under way, the end of the last. A handset takes one RP-DATA at a
   * time.
   */
  private final Map<String, CompletableFuture<?>> lastInLine = new ConcurrentHashMap<>();

  /**
   * Makes a bearer that takes reports once it is started.
   *
   * @param nameOf gives the spellings of one identity a single name
   */
  public ImsSmsBearer(
      ImsSmsSettings settings,
      SipBearer sip,
      Optional<OtherNodes> otherNodes,
      Notes notes,
      Function<Recipient, String> nameOf,
      Consumer<Recipient> onMemoryAvailable,
      Clock clock) {
    this.nameOf = nameOf;
    wakeUps = new WakeUps(notes);
    context =
        new ImsSmsAttempt.Context(
            sip,
            settings,
            new RpEncoder(settings),
            new AwaitedReports(),
            new FullMemories(notes, otherNodes, onMemoryAvailable, clock),
            clock);
    requests = new HandsetRequests(sip, context.reports(), otherNodes, nameOf, context.memories());
  }

  public void start() {
    requests.start();
  }

  /** Empty if the push needs more parts than are allowed. */
  public Optional<Bearer.Sending> send(Parcel parcel, byte[] content)
      throws TransformationException {
    ShortMessage message = ShortMessage.of(parcel, content);
    return message.parts().size() > context.settings().maxSegments()
        ? Optional.empty()
        : Optional.of(send(parcel, message, message.mode()));
  }

  public Bearer.Sending wake(Parcel parcel) throws TransformationException {
    ShortMessage request = ShortMessage.wakeUp(parcel);
    return wakeUps.wake(wakeUpKey(parcel.to()), parcel, () -> send(parcel, request, WakeUps.MODE));
  }

  /**
   * The user has answered a wake-up. Refreshing a registration is no answer, so these have keys of
   * their own.
   */
  public void awake(Recipient user) {
    wakeUps.awake(wakeUpKey(user));
  }

  private String wakeUpKey(Recipient recipient) {
    return "over IP " + namesOf(recipient).get(0);
  }

  /** The user's own name first. */
  private List<String> namesOf(Recipient recipient) {
    return Stream.concat(context.sip().identities(recipient).stream(), Stream.of(recipient.user()))
        .map(nameOf)
        .toList();
  }

  private Bearer.Sending send(Parcel parcel, ShortMessage message, String mode) {
    List<String> names = namesOf(parcel.to());
    ImsSmsAttempt attempt =
        new ImsSmsAttempt(
            context, parcel, message, mode, Set.copyOf(names), concatenations.incrementAndGet());
    CompletableFuture<Boolean> over = new CompletableFuture<>();
    CompletableFuture<?> ahead =
        requireNonNullElse(
            lastInLine.put(names.get(0), over), CompletableFuture.completedFuture(true));
    ahead.thenRun(
        () -> {
          attempt.result.whenComplete(
              (report, failure) -> {
                lastInLine.remove(names.get(0), over);
                over.complete(true);
              });
          attempt.begin();
        });
    return new Bearer.Sending(attempt.result, attempt::cancel, attempt::withdraw);
  }
}
