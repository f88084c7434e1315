package io.sippush.internal.gateway;

import io.sippush.internal.gateway.access.Initiator;
import io.sippush.internal.gateway.access.Initiators;
import io.sippush.internal.gateway.access.Screening;
import io.sippush.internal.gateway.bearer.Bearer;
import io.sippush.internal.gateway.bearer.OtherNodes;
import io.sippush.internal.gateway.bearer.Receipts;
import io.sippush.internal.gateway.engine.Engine;
import io.sippush.internal.gateway.engine.EngineThread;
import io.sippush.internal.gateway.engine.HostedContent;
import io.sippush.internal.gateway.engine.Housekeeper;
import io.sippush.internal.gateway.engine.Inbox;
import io.sippush.internal.gateway.engine.Screened;
import io.sippush.internal.gateway.engine.Statuses;
import io.sippush.internal.gateway.engine.StoreChannel;
import io.sippush.internal.gateway.model.Accepted;
import io.sippush.internal.gateway.model.Address;
import io.sippush.internal.gateway.model.Answer;
import io.sippush.internal.gateway.model.Cancellation;
import io.sippush.internal.gateway.model.Content;
import io.sippush.internal.gateway.model.GatewayListener;
import io.sippush.internal.gateway.model.GatewaySettings;
import io.sippush.internal.gateway.model.Load;
import io.sippush.internal.gateway.model.Notify;
import io.sippush.internal.gateway.model.Options;
import io.sippush.internal.gateway.model.PushRef;
import io.sippush.internal.gateway.model.PushStatus;
import io.sippush.internal.gateway.model.Readiness;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.model.RecipientView;
import io.sippush.internal.gateway.model.Refusal.Reason;
import io.sippush.internal.gateway.model.RefusedException;
import io.sippush.internal.gateway.model.Submission;
import io.sippush.internal.gateway.model.TelephoneNumbers;
import io.sippush.internal.gateway.notify.Notifier;
import io.sippush.internal.gateway.notify.ResultFormat;
import io.sippush.internal.gateway.notify.Webhook;
import io.sippush.internal.gateway.store.ContentIntake;
import io.sippush.internal.gateway.store.DeliveryKey;
import io.sippush.internal.gateway.store.SharedStore;
import io.sippush.internal.gateway.store.Store;
import io.sippush.internal.gateway.store.StoreException;
import io.sippush.internal.http.GuardedHttpClient;
import io.sippush.internal.http.OutboundHttpException;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.time.Clock;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * The Push Proxy Gateway: the one engine behind the REST and PAP interfaces.
 *
 * <pre>{@code
 * Gateway gateway = Gateway.builder(dataDir, http).initiators(initiators).open();
 * SipBearer sip = new SipBearer(senderBuilder, gateway, clock);
 * gateway.start(sip);
 * Initiator alerts = gateway.authenticate(name, password, source).orElseThrow();
 * gateway.submit(alerts, submission).thenAccept(answer -> ...);
 * }</pre>
 *
 * <p>Every method may be called from any thread. Those that return a plain value block for a read.
 * Futures always complete, and never exceptionally; they do so on the thread that also sends, so
 * what is chained to them must not block. Close the gateway before its bearer and its HTTP client.
 */
public final class Gateway implements AutoCloseable {

  private final Store store;
  private final GuardedHttpClient http;
  private final GatewaySettings settings;
  private final Notifier.Limits notifierLimits;
  private final Clock clock;
  private final long seed;
  private final GatewayListener listener;
  private final Map<String, ResultFormat> formats;
  private final Initiators initiators;
  private final Inbox inbox;
  private final SecureRandom nonces = new SecureRandom();
  private final Screening screening;

  private final HostedContent hostedContent;
  private final Directory directory;
  private final Overview overview;
  private final Housekeeper housekeeper;
  private volatile @Nullable Running running;

  private record Running(Bearer bearer, EngineThread thread, Notifier notifier) {
    Engine engine() {
      return thread.engine();
    }
  }

  Gateway(GatewayBuilder builder, Store store) {
    this.store = store;
    http = builder.http;
    settings = builder.settings;
    notifierLimits = builder.notifierLimits;
    clock = builder.clock;
    seed = builder.seed;
    listener = builder.listener;
    initiators = builder.initiators;
    inbox = new Inbox(initiators);
    formats = new HashMap<>(builder.formats);
    formats.put(Notify.JSON, new Webhook(initiators, clock));
    screening = new Screening(settings);

    hostedContent = new HostedContent(store, inbox, clock);
    directory = new Directory(store, settings, initiators);
    overview = new Overview(store, clock, () -> started().bearer());
    housekeeper = new Housekeeper(store, settings, clock);
  }

  /**
   * Begins a gateway.
   *
   * @param http posts result notifications; it stays the caller's to close
   */
  public static GatewayBuilder builder(Path dataDir, GuardedHttpClient http) {
    return new GatewayBuilder(dataDir, http);
  }

  public TelephoneNumbers numbers() {
    return settings.numbers();
  }

  /** Whether other nodes may share the store. */
  public boolean isClustered() {
    return store instanceof SharedStore;
  }

  /** What the bearer serves indirect content from. It is there before {@link #start}. */
  public HostedContent hostedContent() {
    return hostedContent;
  }

  /** Where a bearer reports what it hears after an attempt. It is there before {@link #start}. */
  public Receipts receipts() {
    return inbox::receipt;
  }

  /** How a bearer reaches its counterparts in a cluster. It is there before {@link #start}. */
  public Optional<OtherNodes> otherNodes() {
    return store instanceof SharedStore shared
        ? Optional.of(new StoreChannel(shared, inbox))
        : Optional.empty();
  }

  public GbaSessions gbaSessions() {
    return new GbaSessions(store);
  }

  /** Gives the bearer back what it knew before a restart, and begins to accept and deliver. */
  public synchronized void start(Bearer bearer) {
    if (inbox.readiness() != Readiness.STARTING) {
      throw new IllegalStateException("the gateway has been started or closed");
    }
    bearer.listen(inbox::hear);
    SavedUsers.restore(store, bearer, clock);
    Notifier notifier =
        new Notifier(
            new Notifier.Parts(
                store,
                inbox,
                http,
                formats,
                settings,
                notifierLimits,
                initiators,
                clock,
                seed + 1,
                listener));
    Engine.Parts parts =
        new Engine.Parts(
            store,
            inbox,
            bearer,
            settings,
            initiators,
            clock,
            System::nanoTime,
            seed,
            listener,
            notifier::wake);
    try {
      running = new Running(bearer, new EngineThread(parts), notifier);
    } catch (RuntimeException e) {
      notifier.close();
      throw e;
    }
  }

  public Readiness readiness() {
    return inbox.readiness();
  }

  public Load load() {
    Running now = running;
    return now == null ? new Load(0, 0, 0, 0) : now.engine().load();
  }

  /** Whether a push that came now would likely have to wait for its initiator's others. */
  public boolean isBehind(Initiator initiator) {
    Running now = running;
    return now != null && now.engine().isBehind(initiator.name());
  }

  /** What the operator sees. */
  public Overview overview() {
    return overview;
  }

  /** Checks a name, a password and the address that they came from. */
  public Answer<Initiator> authenticate(String name, String password, InetAddress source) {
    return Answers.of(() -> initiators.authenticate(name, password, source));
  }

  /** Puts other initiators in force. Pushes that were accepted are not affected. */
  public void replaceInitiators(Collection<Initiator> replacements) {
    initiators.replace(replacements);
  }

  /**
   * Takes a push. The answer comes when it is on disk. The calling thread reads a streamed body,
   * but only after the checks that need none, and writes large content to its file.
   *
   * <p>If no address can be served, the push is refused. If only some cannot, it is accepted, and
   * those end undeliverable at once. An address that is given twice counts once.
   */
  public CompletableFuture<Answer<Accepted>> submit(Initiator initiator, Submission submission) {
    Screened screened;
    try {
      screened = screen(initiator, submission);
    } catch (RefusedException e) {
      listener.refused(initiator.name(), e.refusal());
      return CompletableFuture.completedFuture(new Answer.Refused<>(e.refusal()));
    }
    // Not the future that the caller gets: cancelling that one must not skip this.
    return inbox
        .submit(screened)
        .whenComplete((answer, never) -> conclude(screened, answer))
        .copy();
  }

  private Screened screen(Initiator initiator, Submission submission) {
    inbox.requireReady();
    started().engine().requireRoom(initiator.name(), initiator.capped(submission.priority()));
    Bearer bearer = started().bearer();
    Options options = screening.screen(initiator, submission, bearer.carries());
    if (options.notifyTo() != null) {
      checkNotify(initiator, options.notifyTo());
    }
    long expires = screening.deadline(submission, clock.instant());
    initiators.spend(initiator, submission.addresses().size(), clock.millis());
    Content content =
        ContentIntake.keep(
            submission.body(),
            Math.min(settings.maxContentBytes(), initiator.maxContentBytes()),
            store.contents());
    Optional<String> objection =
        content instanceof Content.Inline small
            ? bearer.objection(
                submission.resource(), submission.contentType(), options, small.bytes())
            : Optional.empty();
    if (objection.isPresent()) {
      throw Reason.BAD_REQUEST.at(
          "body", "The content cannot be sent, as " + objection.get() + ".");
    }
    return new Screened(initiator, submission, options, content, expires, nonces.nextLong());
  }

  private void checkNotify(Initiator initiator, Notify target) {
    Screening.checkText("notify", target.url().toString(), 2048);
    if (!formats.containsKey(target.format())) {
      throw Reason.BAD_REQUEST.at(
          "notify", "Notifications cannot be written as " + target.format() + ".");
    }
    if (target.format().equals(Notify.JSON) && initiator.signingKey().isEmpty()) {
      throw Reason.FORBIDDEN.at(
          "notify", "This initiator needs a webhook secret, since its own is stored hashed.");
    }
    try {
      http.check(target.url());
    } catch (OutboundHttpException e) {
      throw Reason.BAD_REQUEST.at(
          "notify", "Notifications cannot go there: " + e.getMessage() + ".");
    }
  }

  private void conclude(Screened screened, Answer<Accepted> answer) {
    String initiator = screened.initiator().name();
    if (answer instanceof Answer.Refused<Accepted> refused) {
      store.contents().discard(screened.content());
      listener.refused(initiator, refused.refusal());
    } else if (answer.orElseThrow().repeat()) {
      store.contents().discard(screened.content());
    } else {
      listener.accepted(initiator, answer.orElseThrow().id());
    }
  }

  /** Where one of the initiator's pushes stands, for all its addresses. */
  public Answer<PushStatus> status(Initiator initiator, PushRef push) {
    return status(initiator, push, List.of());
  }

  /** As above, for those of the given addresses that the push has, in the spelling given here. */
  public Answer<PushStatus> status(Initiator initiator, PushRef push, List<Address> only) {
    return Answers.of(
        () -> store.read(queries -> Statuses.query(queries, initiator.name(), push, only)));
  }

  /**
   * Cancels a push wherever that is assured, for the given addresses or, with none, for all. There
   * is one result for each address.
   */
  public CompletableFuture<Answer<List<Cancellation>>> cancel(
      Initiator initiator, PushRef push, List<Address> only) {
    return new CancelRequest(initiator.name(), push, List.copyOf(only))
        .ask(inbox, settings.cancelPatience());
  }

  /**
   * For a bearer: whether a parcel may follow a redirect. The future fails if there is no telling
   * now.
   */
  public CompletableFuture<Boolean> mayRedirect(String parcelId, String uri) {
    Recipient to;
    try {
      to = Recipient.of(uri);
    } catch (IllegalArgumentException tooLong) {
      return CompletableFuture.completedFuture(false);
    }
    return inbox
        .mayRedirect(DeliveryKey.ofWireId(parcelId), to, initiators)
        .thenApply(Answer::orElseThrow);
  }

  /** Presence, terminals and capabilities of an address that the initiator may push to. */
  public Answer<RecipientView> recipient(Initiator initiator, Address address) {
    return Answers.of(
        () -> {
          Screening.checkAllowed(initiator, address);
          RecipientView view = overview.view(address, initiator.name());
          return address instanceof Address.Named ? view.anonymous() : view;
        });
  }

  /** For the operator: cancels any initiator's push. */
  public CompletableFuture<Answer<List<Cancellation>>> withdraw(String id) {
    return new CancelRequest(null, new PushRef.Id(id), List.of())
        .ask(inbox, settings.cancelPatience());
  }

  /** Aliases, groups and subscriber rules. */
  public Directory directory() {
    return directory;
  }

  public Charging charging() {
    return new Charging(store);
  }

  /** Copies the database and the content into a new or empty folder, while work goes on. */
  public void backup(Path folder) throws IOException {
    try {
      housekeeper.backup(folder);
    } catch (StoreException e) {
      throw new IOException("cannot write a backup to " + folder + ": " + e.getMessage(), e);
    }
  }

  private Running started() {
    Running now = running;
    if (now == null) {
      throw Reason.UNAVAILABLE.retryAfter(Duration.ofSeconds(5), "The server is starting.");
    }
    return now;
  }

  /** Refuses new work, lets attempts finish up to the drain time-out, and ends every thread. */
  @Override
  public synchronized void close() {
    inbox.become(Readiness.STOPPING);
    Running now = running;
    if (now != null) {
      now.notifier().close();
      now.thread().close();
    }
    housekeeper.close();
    store.close();
  }
}
