package io.sippush.receiver;

import static java.util.Objects.requireNonNull;

import io.sippush.featuretags.PushResource;
import io.sippush.featuretags.internal.Parameters;
import io.sippush.gruu.Gruu;
import io.sippush.gruu.Identity;
import io.sippush.gruu.internal.Binding;
import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.sip.Addressing;
import io.sippush.internal.sip.Exchange;
import io.sippush.internal.sip.Threads;
import io.sippush.internal.sip.Timers;
import io.sippush.internal.sip.message.AssociatedUris;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.SipResponse;
import io.sippush.internal.sip.message.Tokens;
import io.sippush.internal.sip.transport.Flow;
import io.sippush.internal.sip.transport.Listener;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps the terminal registered (SIP Push 6.1, RFC 3261 10.2). Used on the SIP thread. */
final class Registrant {
  private static final Logger LOG = LoggerFactory.getLogger(PushReceiver.class);
  private static final Duration LONGEST_PAUSE = Duration.ofMinutes(5);
  private static final Duration REFRESH_MARGIN = Duration.ofMinutes(10);

  private final Timers timers;
  private final Terminal terminal;
  private final BiFunction<SipRequest, Addressing, Exchange> core;
  private final Outbound outbound;
  private final Negotiator negotiator;
  private final Supplier<List<PushResource>> resources;
  private final Duration keepAlive;
  private final String callId = Tokens.unique();
  private final String tag = Tokens.tag();

  private Duration wanted;
  private long sequence;
  private int failures;
  private int failedFlows;
  private boolean stopped;
  private Optional<Grant> grant = Optional.empty();
  private Timers.Timer refreshTimer = Timers.NONE;
  private Timers.Timer probeTimer = Timers.NONE;

  /** RFC 3261 10.2: no REGISTER until the one before it has its answer. */
  private CompletableFuture<?> lastRegister = CompletableFuture.completedFuture(true);

  private CompletableFuture<Registration> current = new CompletableFuture<>();

  /**
   * What the registrar gave us.
   *
   * @param identity the one to use in requests: our own, unless that is barred
   * @param address our own, for a Contact where there is no GRUU
   */
  record Grant(
      Instant expires,
      Identity identity,
      Binding binding,
      SipUri address,
      List<String> serviceRoute) {
    String target(Optional<Gruu> gruu) {
      return gruu.map(Gruu::toString).orElseGet(address::toString);
    }
  }

  Registrant(
      Timers timers,
      Terminal terminal,
      BiFunction<SipRequest, Addressing, Exchange> core,
      Negotiator negotiator,
      Supplier<List<PushResource>> resources,
      Outbound outbound,
      ReceiverSettings settings) {
    this.timers = timers;
    this.terminal = terminal;
    this.core = core;
    this.negotiator = negotiator;
    this.resources = resources;
    this.outbound = outbound;
    this.wanted = settings.expires;
    this.keepAlive = settings.keepAlive;
  }

  /** The latest attempt, be it under way, done or failed. */
  CompletableFuture<Registration> current() {
    return current;
  }

  /** The Contact of our answer to a request that has come to this listener. */
  String contact(Listener arrival) {
    return terminal.contact(
        grant
            .map(given -> given.target(given.binding().gruu()))
            .orElseGet(() -> terminal.addressAt(arrival).toString()),
        resources.get());
  }

  /** Registers, then negotiates (5.1). */
  CompletableFuture<Registration> register() {
    if (stopped) {
      return CompletableFuture.failedFuture(new IOException("the receiver is closed"));
    }
    CompletableFuture<Grant> granted = lastRegister.thenCompose(done -> request(true));
    lastRegister = granted.handle(this::settle);
    current =
        lastRegister
            .thenCompose(settled -> granted)
            .thenCompose(
                given ->
                    stopped
                        ? CompletableFuture.failedFuture(new IOException("the receiver is closed"))
                        : negotiator
                            .negotiate(given, resources.get())
                            .thenApply(
                                senders ->
                                    new Registration(
                                        given.expires(),
                                        given.binding().publicGruu(),
                                        given.binding().temporaryGruu(),
                                        senders)));
    return current;
  }

  private CompletableFuture<Grant> request(boolean mayLengthen) {
    Exchange exchange = send(wanted);
    return answerTo(exchange)
        .thenCompose(
            response -> {
              Optional<Duration> least =
                  response
                      .seconds("Min-Expires")
                      .filter(
                          time ->
                              response.status() == 423
                                  && mayLengthen
                                  && time.compareTo(wanted) > 0);
              if (least.isPresent()) {
                wanted = least.get();
                return request(false);
              }
              if (outbound.givesUpOn(response)) {
                return request(mayLengthen);
              }
              if (!response.isSuccess()) {

                return CompletableFuture.failedFuture(
                    new Refusal(
                        "the core answered REGISTER with " + response + advice(response.status()),
                        response.seconds("Retry-After")));
              }
              return grantIn(response, exchange.flow());
            });
  }

  private static String advice(int status) {
    if (status / 100 == 3) {
      return ": a redirect is not followed, so give the registrar that it names as the core";
    }
    return Set.of(401, 403, 407).contains(status) ? ": check the identity and the credentials" : "";
  }

  private Exchange send(Duration expires) {
    SipUri user = SipUri.parse(terminal.user().requestUri());
    String registrar =
        new SipUri(user.secure(), "", user.host(), user.port(), Parameters.NONE).toString();
    SipRequest register =
        SipRequest.of(
                "REGISTER",
                registrar,
                "<" + user + ">;tag=" + tag,
                "<" + user + ">",
                callId,
                sequence + 1)
            .with("Expires", Long.toString(expires.toSeconds()))
            .with("Require", "pref")
            .with("User-Agent", terminal.userAgent());
    List<PushResource> taken = resources.get();
    return core.apply(
        register,
        (request, listener) ->
            outbound.register(
                request, terminal.contact(terminal.addressAt(listener).toString(), taken)));
  }

  private CompletableFuture<SipResponse> answerTo(Exchange exchange) {
    // Each challenge that was met has raised it.
    return exchange
        .response()
        .whenComplete((response, failure) -> sequence = exchange.request().cseq().number());
  }

  private CompletableFuture<Grant> grantIn(SipResponse ok, Flow flow) {
    SipUri address = terminal.addressAt(flow.listener());
    Binding binding =
        ok.headers().addresses("Contact").stream()
            .map(contact -> Binding.of(contact.uri(), contact.parameters()))
            .filter(listed -> terminal.owns(listed, address))
            // A registrar may still list this instance at the address it had before a restart.
            .max(Comparator.comparing(own -> own.uri().equalsIgnoreCase(address.toString())))
            .orElse(Binding.of(address.toString(), Parameters.NONE));
    Duration lifetime = binding.expires().or(() -> ok.seconds("Expires")).orElse(wanted);
    if (lifetime.isZero()) {
      return CompletableFuture.failedFuture(
          new IOException("the core accepted REGISTER but granted no time"));
    }
    if (!stopped) {
      outbound.registered(flow, ok, this::flowFailed);
    }
    return CompletableFuture.completedFuture(
        new Grant(
            timers.now().plus(lifetime),
            usableIdentity(ok),
            binding,
            outbound.marked(address),
            ok.headers().list("Service-Route")));
  }

  /** RFC 5626 4.5: a new flow within a second, unless flows fail before they have worked. */
  private void flowFailed(String cause, boolean hadWorked) {
    failedFlows = hadWorked ? 0 : failedFlows + 1;
    LOG.info("{} has lost its flow to the core: {}. Registering again.", terminal.user(), cause);
    refreshTimer.cancel();
    probeTimer.cancel();
    refreshTimer = timers.after(backoff(failedFlows), this::register);
  }

  /** TS 24.229 5.1.1.2.1: an identity that P-Associated-URI leaves out is barred. */
  private Identity usableIdentity(SipResponse ok) {
    List<Identity> associated = AssociatedUris.in(ok);
    return associated.contains(terminal.user())
        ? terminal.user()
        : AssociatedUris.defaultOf(associated).orElse(terminal.user());
  }

  /** Books the next REGISTER: a refresh, or another try. */
  private boolean settle(@Nullable Grant given, @Nullable Throwable failure) {
    refreshTimer.cancel();
    probeTimer.cancel();
    if (stopped) {
      return true;
    }
    if (given == null) {
      Throwable cause = Threads.cause(requireNonNull(failure));
      Duration pause =
          cause instanceof Refusal refusal
              ? refusal.retryAfter.orElseGet(() -> backoff(++failures))
              : backoff(++failures);
      LOG.warn(
          "{} is not registered: {}. Trying again in {} s.",
          terminal.user(),
          cause.getMessage(),
          pause.toSeconds());
      refreshTimer =
          timers.after(Collections.max(List.of(pause, Duration.ofSeconds(1))), this::register);
      return true;
    }
    failures = 0;
    grant = Optional.of(given);
    // TS 24.229 5.1.1.4.1: ten minutes early, or at half time if that is later.
    Duration lifetime = Duration.between(timers.now(), given.expires());
    refreshTimer =
        timers.after(
            Collections.max(
                List.of(
                    lifetime.dividedBy(2), lifetime.minus(REFRESH_MARGIN), Duration.ofMillis(500))),
            this::register);
    probeLater(given);
    return true;
  }

  /** Spread, so that a core that comes back is not met by all its terminals at once. */
  private static Duration backoff(int failures) {
    long ceiling = Math.min(LONGEST_PAUSE.toMillis(), 1000L << Math.min(failures, 16));
    return Duration.ofMillis(ThreadLocalRandom.current().nextLong(ceiling / 2, ceiling));
  }

  /** A core that has restarted tells nobody; only a request to ourselves shows that it lost us. */
  private void probeLater(Grant given) {
    if (keepAlive.compareTo(Duration.ZERO) > 0) {
      probeTimer =
          timers.after(
              keepAlive,
              () ->
                  negotiator
                      .reachesUs(given)
                      .thenAccept(
                          reached -> {
                            if (!stopped && grant.equals(Optional.of(given))) {
                              if (reached) {
                                probeLater(given);
                              } else {
                                register();
                              }
                            }
                          }));
    }
  }

  CompletableFuture<SipResponse> deregister() {
    stopped = true;
    refreshTimer.cancel();
    probeTimer.cancel();
    negotiator.stop();
    outbound.stop();
    return lastRegister.thenCompose(done -> answerTo(send(Duration.ZERO)));
  }

  /** The registrar said no. */
  private static final class Refusal extends IOException {
    private final Optional<Duration> retryAfter;

    Refusal(String message, Optional<Duration> retryAfter) {
      super(message);
      this.retryAfter = retryAfter;
    }
  }
}
