package io.sippush.internal.bearers;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.sippush.featuretags.PushResource;
import io.sippush.internal.bearers.common.Notes;
import io.sippush.internal.bearers.common.Outcomes;
import io.sippush.internal.bearers.common.Parcels;
import io.sippush.internal.bearers.ip.HttpBearer;
import io.sippush.internal.bearers.ip.Lease;
import io.sippush.internal.bearers.ip.UdpBearer;
import io.sippush.internal.bearers.radius.AccountingServer;
import io.sippush.internal.bearers.radius.Leases;
import io.sippush.internal.bearers.radius.RadiusSettings;
import io.sippush.internal.bearers.sms.SmsBearer;
import io.sippush.internal.gateway.bearer.Bearer;
import io.sippush.internal.gateway.bearer.CoreState;
import io.sippush.internal.gateway.bearer.Parcel;
import io.sippush.internal.gateway.bearer.Receipts;
import io.sippush.internal.gateway.bearer.SharedPresence;
import io.sippush.internal.gateway.model.DeliveryMethod;
import io.sippush.internal.gateway.model.Options;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.model.RecipientView;
import io.sippush.internal.gateway.model.Via;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * SIP and the other bearers as one (PPG 5.1.2.2.1; TR 23.974 7.5.7). A server that has only SIP
 * does without this class. Start it after the gateway, and close it after the gateway.
 */
public final class Bearers implements Bearer, AutoCloseable {
  private final Bearer sip;
  private final BearerSettings settings;
  private final Recipients recipients;
  private final Notes notes;
  private final Leases leases;
  private final @Nullable AccountingServer accounting;
  private final @Nullable UdpBearer udp;
  private final @Nullable HttpBearer http;
  private final @Nullable SmsBearer sms;
  private final AtomicLong releases = new AtomicLong();
  private volatile Consumer<News> gateway = news -> {};
  private CompletableFuture<Void> restored = completedFuture(null);

  /**
   * Binds what listens. The SIP bearer stays the caller's to close.
   *
   * @param domain a SIP URI of this domain whose user is a global number stands for that number
   */
  public Bearers(Bearer sip, BearerSettings settings, String domain, Receipts receipts, Clock clock)
      throws IOException {
    this.sip = sip;
    this.settings = settings;
    recipients = new Recipients(domain);
    notes = new Notes(news -> gateway.accept(news), clock);
    leases =
        new Leases(settings.radius().map(RadiusSettings::lifetime).orElse(Duration.ZERO), clock);
    accounting =
        settings.radius().isPresent()
            ? new AccountingServer(settings.radius().get(), leases, this::attached, clock)
            : null;
    udp = settings.wsp().isPresent() ? new UdpBearer(settings.wsp().get()) : null;
    http = settings.http().map(HttpBearer::new).orElse(null);
    sms =
        settings
            .sms()
            .map(on -> new SmsBearer(on, notes, receipts, this::release, clock))
            .orElse(null);
  }

  /** Binds to the SMSCs, which is when their receipts begin to come, and reads accounting. */
  public void start() {
    Optional.ofNullable(sms).ifPresent(SmsBearer::start);
    Optional.ofNullable(accounting).ifPresent(AccountingServer::start);
  }

  /** Where RADIUS accounting is bound. */
  public Optional<InetSocketAddress> accountingAddress() {
    return Optional.ofNullable(accounting).map(AccountingServer::address);
  }

  @Override
  public Sending send(Parcel parcel) {
    Optional<InetAddress> address = Recipients.addressOf(parcel.to());
    if (address.isPresent()) {
      return Chain.start(
          parcel,
          overIp(parcel, new Lease(address.get(), () -> true)),
          Outcomes.impossible(
              settings.isTerminal(address.get())
                  ? "no IP bearer can carry it"
                  : "the address is in no range of terminals"));
    }
    String number = numberOf(parcel.to()).orElse(null);
    if (number != null) {
      return send(parcel, number);
    }
    return parcel.options().allows(Via.SIP)
        ? sip.send(parcel)
        : Outcomes.now(
            Outcomes.impossible("its bearer needs a telephone number, and none is known"));
  }

  private Sending send(Parcel parcel, String number) {
    Options options = parcel.options();
    boolean overSip = options.allows(Via.SIP);
    boolean registered = overSip && isRegistered(parcel.to());
    // Asked in any case, since asking is what keeps the core's news coming.
    boolean worthTrying = overSip && !registered && !sip.isAway(parcel.to());
    boolean mayComeOnline =
        overSip || (accounting != null && (options.allows(Via.WSP) || options.allows(Via.HTTP)));
    List<Chain.Step> steps = new ArrayList<>();
    if (registered) {
      // In a cluster, the news of the registration does not pass here.
      Optional.ofNullable(sms).ifPresent(texter -> texter.awake(number));
      steps.add(() -> Optional.of(sip.send(parcel)));
    }
    lease(number).ifPresent(lease -> steps.addAll(overIp(parcel, lease)));
    SmsBearer texter = options.allows(Via.SMS) ? sms : null;
    if (texter != null) {
      connectionless(parcel)
          .ifPresent(content -> steps.add(() -> texter.send(parcel, number, content)));
    }
    if (worthTrying) {
      steps.add(() -> Optional.of(sip.send(parcel)));
    }
    if (texter != null && mayComeOnline && parcel.method() != DeliveryMethod.ONESHOT) {
      // A registered user is awake, and each refresh of the registration would cost another SMS.
      steps.add(
          () ->
              isRegistered(parcel.to())
                  ? Optional.empty()
                  : Optional.of(texter.wake(parcel, number)));
    }
    return Chain.start(
        parcel,
        steps,
        mayComeOnline
            ? Outcomes.waitingFor("the terminal to come online")
            : Outcomes.impossible("it does not fit the bearer that it requires"));
  }

  private List<Chain.Step> overIp(Parcel parcel, Lease lease) {
    List<Chain.Step> steps = new ArrayList<>();
    UdpBearer datagrams = udp;
    HttpBearer posts = http;
    if (datagrams != null && parcel.options().allows(Via.WSP)) {
      connectionless(parcel)
          .ifPresent(content -> steps.add(() -> datagrams.send(parcel, lease, content)));
    }
    if (posts != null && parcel.options().allows(Via.HTTP)) {
      steps.add(() -> posts.send(parcel, lease));
    }
    return steps;
  }

  /** The content, if a bearer that confirms nothing may try to fit it. */
  private static Optional<byte[]> connectionless(Parcel parcel) {
    return parcel.method().isConfirmed() ? Optional.empty() : Parcels.inline(parcel);
  }

  private Optional<Lease> lease(String number) {
    return leases
        .addressOf(number)
        .map(
            address ->
                new Lease(address, () -> leases.addressOf(number).equals(Optional.of(address))));
  }

  private boolean isRegistered(Recipient recipient) {
    return sip.describe(recipient).presence() == RecipientView.Presence.REGISTERED;
  }

  /** A GRUU names one terminal, which need not be the one that has the user's number. */
  private Optional<String> numberOf(Recipient recipient) {
    return recipients
        .numberOf(recipient)
        .or(
            () ->
                recipient.gruu().isPresent()
                    ? Optional.empty()
                    : sip.identities(recipient).stream()
                        .flatMap(uri -> recipients.numberOf(uri).stream())
                        .findFirst());
  }

  @Override
  public Optional<String> obstacle(Recipient recipient, PushResource resource, Options options) {
    return hasOnlySip(recipient, options)
        ? sip.obstacle(recipient, resource, options)
        : Optional.empty();
  }

  @Override
  public boolean needsCore(Recipient recipient, Options options) {
    return hasOnlySip(recipient, options)
        || (options.allows(Via.SIP)
            && Recipients.addressOf(recipient).isEmpty()
            && isRegistered(recipient));
  }

  private boolean hasOnlySip(Recipient recipient, Options options) {
    return options.allows(Via.SIP)
        && Recipients.addressOf(recipient).isEmpty()
        && numberOf(recipient)
            .filter(number -> (sms != null && options.allows(Via.SMS)) || isAttached(number))
            .isEmpty();
  }

  @Override
  public int bytesOfAttempt(Recipient recipient) {
    return sip.bytesOfAttempt(recipient);
  }

  @Override
  public long bytesOfUsers() {
    return sip.bytesOfUsers();
  }

  @Override
  public CoreState core() {
    return sip.core();
  }

  @Override
  public CompletableFuture<?> awaitCore() {
    return sip.awaitCore();
  }

  @Override
  public Set<Via> carries() {
    return settings.available();
  }

  @Override
  public boolean isAway(Recipient recipient) {
    return Recipients.addressOf(recipient).isEmpty()
        && sip.isAway(recipient)
        && numberOf(recipient).filter(number -> sms != null || isAttached(number)).isEmpty();
  }

  private boolean isAttached(String number) {
    return leases.addressOf(number).filter(settings::isTerminal).isPresent();
  }

  @Override
  public List<Recipient> identities(Recipient recipient) {
    // A subscriber's rules cover the number however it is written.
    return Stream.concat(
            sip.identities(recipient).stream(),
            numberOf(recipient).stream().flatMap(number -> recipients.withNumber(number).stream()))
        .distinct()
        .toList();
  }

  @Override
  public RecipientView describe(Recipient recipient) {
    return sip.describe(recipient);
  }

  @Override
  public Optional<SharedPresence> shared() {
    return sip.shared();
  }

  @Override
  public void listen(Consumer<News> listener) {
    gateway = listener;
    sip.listen(
        news -> {
          if (sms != null && news.reachable()) {
            news.users().stream()
                .flatMap(user -> recipients.numberOf(user).stream())
                .forEach(sms::awake);
          }
          listener.accept(news);
        });
  }

  private void attached(String number) {
    if (isAttached(number)) {
      Optional.ofNullable(sms).ifPresent(bearer -> bearer.awake(number));
      List<Recipient> users =
          recipients.withNumber(number).stream()
              .flatMap(user -> identities(user).stream())
              .distinct()
              .toList();
      gateway.accept(new News("attached:" + number, users, true, null));
    }
  }

  private void release(List<Recipient> waiting) {
    gateway.accept(new News("released:" + releases.incrementAndGet(), waiting, true, null));
  }

  @Override
  public CompletableFuture<Void> restore(byte[] saved) {
    if (!notes.restore(saved)) {
      restored = sip.restore(saved);
    }
    return restored;
  }

  @Override
  public void close() {
    Optional.ofNullable(accounting).ifPresent(AccountingServer::close);
    Optional.ofNullable(sms).ifPresent(SmsBearer::close);
    Optional.ofNullable(http).ifPresent(HttpBearer::close);
    Optional.ofNullable(udp).ifPresent(UdpBearer::close);
  }
}
