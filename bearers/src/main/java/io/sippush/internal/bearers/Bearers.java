package io.sippush.internal.bearers;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.sippush.featuretags.PushResource;
import io.sippush.internal.bearers.common.Notes;
import io.sippush.internal.bearers.common.Outcomes;
import io.sippush.internal.bearers.common.Parcels;
import io.sippush.internal.bearers.common.WakeUps;
import io.sippush.internal.bearers.imssms.ImsSmsBearer;
import io.sippush.internal.bearers.ip.HttpBearer;
import io.sippush.internal.bearers.ip.Lease;
import io.sippush.internal.bearers.ip.UdpBearer;
import io.sippush.internal.bearers.radius.AccountingServer;
import io.sippush.internal.bearers.radius.Leases;
import io.sippush.internal.bearers.radius.RadiusSettings;
import io.sippush.internal.bearers.sms.ShortMessage;
import io.sippush.internal.bearers.sms.SmsBearer;
import io.sippush.internal.bearers.text.SipTextBearer;
import io.sippush.internal.gateway.Gateway;
import io.sippush.internal.gateway.bearer.Bearer;
import io.sippush.internal.gateway.bearer.CoreState;
import io.sippush.internal.gateway.bearer.Parcel;
import io.sippush.internal.gateway.bearer.SharedPresence;
import io.sippush.internal.gateway.model.DeliveryMethod;
import io.sippush.internal.gateway.model.Options;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.model.RecipientView;
import io.sippush.internal.gateway.model.Via;
import io.sippush.internal.gateway.sip.SipBearer;
import io.sippush.internal.wap.PlainText;
import io.sippush.internal.wap.TransformationException;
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
  private final SipBearer sip;
  private final CoreSteps coreSteps;
  private final WakeUps wakeUps;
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
  public Bearers(SipBearer sip, BearerSettings settings, String domain, Gateway host, Clock clock)
      throws IOException {
    this.sip = sip;
    this.settings = settings;
    recipients = new Recipients(domain);
    notes = new Notes(news -> gateway.accept(news), clock);
    wakeUps = new WakeUps(notes);
    coreSteps =
        new CoreSteps(
            sip,
            settings
                .imsSms()
                .map(
                    on ->
                        new ImsSmsBearer(
                            on,
                            sip,
                            host.otherNodes(),
                            notes,
                            recipients::nameOf,
                            this::tryAgain,
                            clock)),
            settings.textMaxSize().map(size -> new SipTextBearer(sip, size)));
    leases =
        new Leases(settings.radius().map(RadiusSettings::lifetime).orElse(Duration.ZERO), clock);
    accounting =
        settings.radius().isPresent()
            ? new AccountingServer(
                settings.radius().get(), host.numbers(), leases, this::attached, clock)
            : null;
    udp = settings.wsp().isPresent() ? new UdpBearer(settings.wsp().get()) : null;
    http = settings.http().map(HttpBearer::new).orElse(null);
    sms =
        settings
            .sms()
            .map(
                on ->
                    new SmsBearer(
                        on, notes, host.receipts(), host.otherNodes(), this::release, clock))
            .orElse(null);
  }

  /** Begins to take receipts, reports and accounting. */
  public void start() {
    coreSteps.imsSms().ifPresent(ImsSmsBearer::start);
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
    Options options = parcel.options();
    Optional<String> number = numberOf(parcel.to());
    boolean overCore = coreSteps.anyIsAllowed(options);
    if (number.isEmpty() && !overCore) {
      return Outcomes.now(
          Outcomes.impossible("its bearer needs a telephone number, and none is known"));
    }
    boolean coreFirst = overCore && (number.isEmpty() || sip.isRegistered(parcel.to()));
    // Asked in any case, since asking is what keeps the core's news coming.
    boolean away = overCore && !coreFirst && sip.isAway(parcel.to());
    List<Chain.Step> steps = new ArrayList<>();
    if (coreFirst) {
      // In a cluster, the news of the registration does not pass here.
      number.ifPresent(wakeUps::awake);
      steps.addAll(coreSteps.of(parcel));
    }
    number.ifPresent(digits -> steps.addAll(toNumber(parcel, digits)));
    if (overCore && !coreFirst && !away) {
      steps.addAll(coreSteps.of(parcel));
    }
    boolean mayComeOnline =
        options.allows(Via.SIP)
            || (accounting != null && (options.allows(Via.WSP) || options.allows(Via.HTTP)));
    if (mayComeOnline && parcel.method() != DeliveryMethod.ONESHOT) {
      coreSteps.wakeUp(parcel).ifPresent(steps::add);
      number.flatMap(digits -> wakeUpBySmsc(parcel, digits)).ifPresent(steps::add);
    }
    return Chain.start(
        parcel,
        steps,
        mayComeOnline || away
            ? Outcomes.waitingFor("the terminal to come online")
            : Outcomes.impossible("it does not fit the bearer that it requires"));
  }

  private List<Chain.Step> toNumber(Parcel parcel, String number) {
    List<Chain.Step> steps = new ArrayList<>();
    leases.addressesOf(number).stream()
        .filter(settings::isTerminal)
        .forEach(
            address ->
                steps.addAll(
                    overIp(
                        parcel,
                        new Lease(address, () -> leases.addressesOf(number).contains(address)))));
    smsFor(parcel.options())
        .ifPresent(
            texter ->
                Parcels.connectionless(parcel)
                    .ifPresent(
                        content ->
                            steps.add(
                                new Chain.Step(
                                    Via.SMS, () -> texter.send(parcel, number, content)))));
    return steps;
  }

  /** A registered user is awake, and each refresh of the registration would cost another SMS. */
  private Optional<Chain.Step> wakeUpBySmsc(Parcel parcel, String number) {
    return smsFor(parcel.options())
        .map(
            texter ->
                new Chain.Step(
                    Via.SMS,
                    () ->
                        sip.isRegistered(parcel.to())
                            ? Optional.empty()
                            : Optional.of(texter.wake(parcel, number))));
  }

  private Optional<SmsBearer> smsFor(Options options) {
    return Optional.ofNullable(sms).filter(any -> options.allows(Via.SMS));
  }

  private List<Chain.Step> overIp(Parcel parcel, Lease lease) {
    List<Chain.Step> steps = new ArrayList<>();
    UdpBearer datagrams = udp;
    HttpBearer posts = http;
    if (datagrams != null && parcel.options().allows(Via.WSP)) {
      Parcels.connectionless(parcel)
          .ifPresent(
              content ->
                  steps.add(new Chain.Step(Via.WSP, () -> datagrams.send(parcel, lease, content))));
    }
    if (posts != null && parcel.options().allows(Via.HTTP)) {
      steps.add(new Chain.Step(Via.HTTP, () -> posts.send(parcel, lease)));
    }
    return steps;
  }

  @Override
  public Optional<String> objection(
      PushResource resource, String contentType, Options options, byte[] content) {
    try {
      if (ShortMessage.isText(resource, contentType)
          && carries().stream().anyMatch(bearer -> bearer.isSms() && options.allows(bearer))) {
        PlainText.of(contentType, options.headers(), content);
      }
      return Optional.empty();
    } catch (TransformationException e) {
      return Optional.of(String.valueOf(e.getMessage()));
    }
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
    return hasOnlyCore(recipient, options) && !coreSteps.hasOtherWay(recipient, resource, options)
        ? sip.obstacle(recipient, resource, options)
        : Optional.empty();
  }

  @Override
  public boolean needsCore(Recipient recipient, Options options) {
    return hasOnlyCore(recipient, options)
        || (coreSteps.anyIsAllowed(options)
            && Recipients.addressOf(recipient).isEmpty()
            && sip.isRegistered(recipient));
  }

  private boolean hasOnlyCore(Recipient recipient, Options options) {
    return coreSteps.anyIsAllowed(options)
        && Recipients.addressOf(recipient).isEmpty()
        && numberOf(recipient)
            .filter(number -> smsFor(options).isPresent() || isAttached(number))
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
    return leases.addressesOf(number).stream().anyMatch(settings::isTerminal);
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
                .forEach(wakeUps::awake);
          }
          listener.accept(news);
        });
  }

  private void attached(String number) {
    if (isAttached(number)) {
      wakeUps.awake(number);
      coreSteps.imsSms().ifPresent(bearer -> recipients.withNumber(number).forEach(bearer::awake));
      tryAgain(new Recipient("tel:+" + number));
    }
  }

  /** Lets go of what waits for any identity of a user. */
  private void tryAgain(Recipient user) {
    gateway.accept(
        new News(
            "again:" + user,
            identities(user).stream()
                .flatMap(each -> identities(each).stream())
                .distinct()
                .toList(),
            true,
            null));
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
