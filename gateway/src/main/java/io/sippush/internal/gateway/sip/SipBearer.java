package io.sippush.internal.gateway.sip;

import io.sippush.featuretags.PushResource;
import io.sippush.gruu.Identity;
import io.sippush.internal.gateway.Gateway;
import io.sippush.internal.gateway.bearer.Bearer;
import io.sippush.internal.gateway.bearer.Bearer.News;
import io.sippush.internal.gateway.bearer.CoreState;
import io.sippush.internal.gateway.bearer.Parcel;
import io.sippush.internal.gateway.bearer.Report;
import io.sippush.internal.gateway.bearer.SharedPresence;
import io.sippush.internal.gateway.engine.HostedContent;
import io.sippush.internal.gateway.model.Content;
import io.sippush.internal.gateway.model.Options;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.model.RecipientView;
import io.sippush.internal.gateway.model.State;
import io.sippush.internal.gateway.model.Via;
import io.sippush.internal.gateway.store.StoreException;
import io.sippush.internal.sip.CoreOutlook;
import io.sippush.internal.sip.IncomingRequest;
import io.sippush.sender.ContentStore;
import io.sippush.sender.Delivery;
import io.sippush.sender.Presence;
import io.sippush.sender.Push;
import io.sippush.sender.PushSender;
import io.sippush.sender.Result;
import io.sippush.sender.internal.Directory;
import io.sippush.sender.internal.MessageForm;
import io.sippush.sender.internal.PresenceView;
import io.sippush.sender.internal.SenderInternals;
import io.sippush.sender.internal.presence.TargetPlan;
import io.sippush.sender.internal.presence.TargetSelection;
import io.sippush.sender.internal.presence.TerminalKinds;
import java.io.IOException;
import java.time.Clock;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Delivers over SIP. It owns its sender, and is closed after the gateway. */
public final class SipBearer implements Bearer, AutoCloseable {
  /** Restored users that may wait for the SIP thread. */
  private static final int RESTORE_WINDOW = 1024;

  /**
   * Measured in a heap histogram: a MESSAGE that waits for its answer, in the sender and in
   * JAIN-SIP.
   */
  private static final int ATTEMPT_BYTES = 3100;

  /** An attempt also holds what is known of each terminal, and may have a request for each. */
  private static final int TERMINAL_BYTES = 3000;

  private static final int USER_BYTES = 600;

  /** A push must name one, though a plain MESSAGE does not carry it. */
  private static final PushResource NO_RESOURCE = PushResource.of("none");

  private final Clock clock;
  private final Gateway gateway;
  private final PushSender sender;
  private final Directory directory;
  private final @Nullable ClusterPresence cluster;

  /** What was heard between the sender's start and the gateway's. Guards the listener too. */
  private final Map<String, News> early = new LinkedHashMap<>();

  private @Nullable Consumer<News> listener;
  private long restored;

  /**
   * Starts a sender. Its content store and its presence listener are set here; all else is the
   * caller's to set.
   */
  public SipBearer(PushSender.Builder builder, Gateway gateway, Clock clock) throws IOException {
    this.clock = clock;
    this.gateway = gateway;
    if (gateway.isClustered()) {
      cluster = new ClusterPresence(clock);
      SenderInternals.get().keepPresenceIn(builder, cluster::open);
    } else {
      cluster = null;
      builder.onPresence(presence -> tell(Presences.news((PresenceView) presence)));
    }
    SenderInternals.get().ignoreFetches(builder);
    sender = builder.contentStore(new StoredContent(gateway.hostedContent())).build();
    directory = SenderInternals.get().directoryOf(sender);
  }

  /** For the addresses that it is bound to, and its content servlet. */
  public PushSender sender() {
    return sender;
  }

  @Override
  public Sending send(Parcel parcel) {
    return send(parcel, UnaryOperator.identity());
  }

  /** As {@link #send(Parcel)}, but content that does not fit a MESSAGE is turned down unsent. */
  public Sending sendInline(Parcel parcel) {
    return send(parcel, push -> SenderInternals.get().inForm(push, new MessageForm.SipPush(false)));
  }

  private Sending send(Parcel parcel, UnaryOperator<Push> shaping) {
    Push push;
    try {
      String id = parcel.id();
      push = shaping.apply(Pushes.of(parcel, clock.instant(), uri -> gateway.mayRedirect(id, uri)));
    } catch (IllegalArgumentException | IllegalStateException e) {
      Report report =
          new Report(
              new Report.Rejected(State.UNDELIVERABLE),
              "SIP cannot carry it, as " + e.getMessage(),
              false,
              List.of());
      return new Sending(CompletableFuture.completedFuture(report), () -> {});
    }
    Recipient to = parcel.to();
    PushResource resource = parcel.resource();
    boolean ours = !(parcel.content() instanceof Content.Link);
    return sending(
        push,
        result ->
            Reports.ofPush(
                result, ours, () -> plan(to, resource), () -> kinds(to, resource).takesResource()));
  }

  /** Sends one MESSAGE for another bearer. Any refusal leaves room for another way. */
  public Sending send(Via bearer, String mode, PlainMessage message) {
    Push push =
        Push.to(message.requestUri())
            .app(NO_RESOURCE)
            .body(message.contentType(), message.body())
            .redirectsOnlyIf(uri -> CompletableFuture.completedFuture(false))
            .build();
    return sending(
        SenderInternals.get().inForm(push, message.form()),
        result -> Reports.ofPlain(result, bearer, mode));
  }

  private Sending sending(Push push, Function<Result, Report> reading) {
    Delivery delivery = sender.send(push);
    return new Sending(
        delivery.result().thenApply(reading),
        delivery::cancel,
        () -> SenderInternals.get().withdraw(sender, delivery));
  }

  /** Takes the MESSAGE requests that come to the server. The handler runs on the SIP thread. */
  public void receiveMessages(Consumer<IncomingRequest> handler) {
    SenderInternals.get().receiveMessages(sender, handler);
  }

  public boolean isRegistered(Recipient recipient) {
    return presence(recipient).state() == Presence.State.REGISTERED;
  }

  public TerminalKinds kinds(Recipient recipient, PushResource resource) {
    return presence(recipient).selection().kinds(resource, recipient.gruu());
  }

  /** What would become of a push now. */
  private TargetPlan plan(Recipient to, PushResource resource) {
    TargetSelection selection = presence(to).selection();
    return to.gruu()
        .map(gruu -> selection.plan(resource, gruu))
        .orElseGet(() -> selection.plan(resource));
  }

  @Override
  public Optional<String> obstacle(Recipient recipient, PushResource resource, Options options) {
    Optional<String> obstacle = Reports.obstacle(plan(recipient, resource));
    // As a try would, this keeps the core's news of the user coming.
    obstacle.ifPresent(any -> sender.watch(Identity.of(recipient.uri())));
    return obstacle;
  }

  @Override
  public int bytesOfAttempt(Recipient recipient) {
    return ATTEMPT_BYTES + presence(recipient).terminals().size() * TERMINAL_BYTES;
  }

  @Override
  public long bytesOfUsers() {
    return (long) USER_BYTES * (directory.registeredUsers() + directory.absentUsers());
  }

  @Override
  public CoreState core() {
    CoreOutlook outlook = SenderInternals.get().coresOf(sender).outlook();
    CoreState.Health health =
        outlook.usable() > 0
            ? CoreState.Health.UP
            : outlook.worthTrying() ? CoreState.Health.DOUBTFUL : CoreState.Health.DOWN;
    long cores = Math.max(1, outlook.usable());
    return new CoreState(
        health,
        (int) Math.min(Integer.MAX_VALUE, cores * outlook.limits().requests()),
        (int) Math.min(Integer.MAX_VALUE, cores * outlook.limits().perSecond()));
  }

  @Override
  public CompletableFuture<?> awaitCore() {
    return SenderInternals.get().coresOf(sender).awaitRead();
  }

  @Override
  public boolean isAway(Recipient recipient) {
    Presence presence = presence(recipient);
    if (presence.watched()) {
      sender.watch(presence.user());
    }
    return presence.watched();
  }

  @Override
  public List<Recipient> identities(Recipient recipient) {
    return Presences.identities(presence(recipient));
  }

  @Override
  public RecipientView describe(Recipient recipient) {
    return Presences.view(presence(recipient), recipient.gruu());
  }

  private PresenceView presence(Recipient recipient) {
    return directory.presence(Identity.of(recipient.uri()));
  }

  @Override
  public Optional<SharedPresence> shared() {
    return Optional.ofNullable(cluster);
  }

  @Override
  public void listen(Consumer<News> consumer) {
    synchronized (early) {
      early.values().forEach(consumer);
      early.clear();
      listener = consumer;
    }
  }

  private void tell(News news) {
    synchronized (early) {
      if (listener == null) {
        early.put(news.key(), news);
      } else {
        listener.accept(news);
      }
    }
  }

  @Override
  public CompletableFuture<Void> restore(byte[] saved) {
    CompletableFuture<Void> done = sender.restore(saved);
    if (++restored % RESTORE_WINDOW == 0) {
      done.join();
    }
    return done;
  }

  @Override
  public void close() {
    sender.close();
  }

  private record StoredContent(HostedContent hosted) implements ContentStore {
    @Override
    public String put(Push push, Instant expiration) {
      return hosted.put(push.id(), expiration);
    }

    @Override
    public Optional<Hosted> get(String token) throws IOException {
      try {
        return hosted
            .get(token)
            .map(
                found ->
                    new Hosted(
                        Pushes.content(found.contentType(), found.content()),
                        found.expiration(),
                        found.onFetched()));
      } catch (StoreException e) {
        throw new IOException(e);
      }
    }
  }
}
