package io.sippush.receiver;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sippush.featuretags.PushResource;
import io.sippush.featuretags.internal.FeatureSet;
import io.sippush.featuretags.internal.Parameters;
import io.sippush.gruu.Gruu;
import io.sippush.gruu.Identity;
import io.sippush.internal.sip.Exchange;
import io.sippush.internal.sip.InviteSession;
import io.sippush.internal.sip.NoAnswerException;
import io.sippush.internal.sip.UserAgent;
import io.sippush.internal.sip.message.ContentCoding;
import io.sippush.internal.sip.message.ExternalBody;
import io.sippush.internal.sip.message.Headers;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.SipResponse;
import java.net.URI;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Capability delivery and resource negotiation by OPTIONS (SIP Push 5.1). Used on the SIP thread.
 */
final class Negotiator {
  private static final Logger LOG = LoggerFactory.getLogger(PushReceiver.class);
  private static final Duration FIRST_PAUSE = Duration.ofSeconds(5);
  private static final Duration LONGEST_PAUSE = Duration.ofMinutes(10);
  private static final Duration PROFILE_LIFETIME = Duration.ofDays(30);

  private final UserAgent agent;
  private final Terminal terminal;
  private final Function<SipRequest, Exchange> core;
  private final List<Identity> senders;

  /** Counts negotiations, so that a retry of an outdated one is dropped. */
  private int round;

  Negotiator(
      UserAgent agent,
      Terminal terminal,
      Function<SipRequest, Exchange> core,
      List<Identity> senders) {
    this.agent = agent;
    this.terminal = terminal;
    this.core = core;
    this.senders = senders;
  }

  /** Asks every sender. One that does not answer is left out, and asked again later. */
  CompletableFuture<List<Registration.Sender>> negotiate(
      Registrant.Grant grant, List<PushResource> resources) {
    round++;
    List<CompletableFuture<Optional<Registration.Sender>>> asked =
        senders.stream().map(sender -> ask(sender, grant, resources, FIRST_PAUSE)).toList();
    return CompletableFuture.allOf(asked.toArray(CompletableFuture<?>[]::new))
        .thenApply(done -> asked.stream().flatMap(answer -> answer.join().stream()).toList());
  }

  void stop() {
    round++;
  }

  private CompletableFuture<Optional<Registration.Sender>> ask(
      Identity sender, Registrant.Grant grant, List<PushResource> resources, Duration pause) {
    int asking = round;
    return core.apply(options(sender, grant, resources))
        .response()
        .handle(
            (response, failure) -> {
              if (failure == null && response.isSuccess()) {
                return Optional.of(senderIn(sender, response));
              }
              if (asking == round) {
                LOG.warn(
                    "Negotiation with {} failed: {}. It may not know what this terminal takes.",
                    sender,
                    failure == null ? response : NoAnswerException.reasonOf(failure));
              }
              if (failure != null
                  || response.status() == 408
                  || response.status() == 480
                  || response.status() / 100 == 5) {
                agent
                    .endpoint()
                    .timers()
                    .after(
                        pause,
                        () -> {
                          if (asking == round) {
                            ask(
                                sender,
                                grant,
                                resources,
                                Collections.min(List.of(pause.multipliedBy(2), LONGEST_PAUSE)));
                          }
                        });
              }
              return Optional.empty();
            });
  }

  private SipRequest options(
      Identity sender, Registrant.Grant grant, List<PushResource> resources) {
    SipRequest bare =
        originating(sender.requestUri(), sender, grant)
            .with(
                "Contact", terminal.contact(grant.target(grant.binding().publicGruu()), resources))
            .with("Allow", agent.allow())
            .with("Supported", agent.supported())
            .with("Accept-Encoding", ContentCoding.ACCEPTED)
            .with("User-Agent", terminal.userAgent());
    SipRequest options =
        bare.with(
            bare.headers()
                .addEach(
                    "Accept-Contact",
                    resources.isEmpty()
                        ? List.of()
                        : List.of("*" + FeatureSet.pushParameter(resources)))
                .addEach("P-Preferred-Service", terminal.icsis().stream().limit(1).toList()));
    return terminal
        .profile()
        .map(this::reference)
        .map(profile -> options.withBody(profile.contentType(), profile.body()))
        .orElse(options);
  }

  private SipRequest originating(String uri, Identity to, Registrant.Grant grant) {
    SipRequest bare =
        SipRequest.initial("OPTIONS", uri, grant.identity().requestUri(), to.requestUri());
    return bare.with(
        bare.headers()
            .addEach("Route", grant.serviceRoute())
            .add("P-Preferred-Identity", "<" + grant.identity().requestUri() + ">"));
  }

  /** Steps 10 and 11. */
  private ExternalBody reference(URI profile) {
    Headers entity =
        Headers.NONE
            .add("Content-Type", "application/rdf+xml")
            .add("Content-Disposition", "attachment")
            .add(
                "Content-ID",
                "<"
                    + UUID.nameUUIDFromBytes(profile.toString().getBytes(UTF_8))
                    + "@uaprof.invalid>");
    return new ExternalBody(
        profile,
        Optional.of(agent.endpoint().timers().now().plus(PROFILE_LIFETIME)),
        OptionalLong.empty(),
        Optional.empty(),
        entity);
  }

  /**
   * 5.2 writes the resources in Contact, and 5.1 reads them from Accept-Contact; both are tried.
   */
  private static Registration.Sender senderIn(Identity sender, SipResponse ok) {
    List<PushResource> resources =
        Stream.of("Contact", "Accept-Contact")
            .map(
                name ->
                    FeatureSet.of(Parameters.parse(String.join(";", ok.headers().list(name))))
                        .pushResources())
            .filter(found -> !found.isEmpty())
            .findFirst()
            .orElse(List.of());
    return new Registration.Sender(
        sender, Set.copyOf(resources), Set.copyOf(ok.headers().list("Allow")));
  }

  /**
   * Whether the core still routes to this terminal. Any answer but "not there" means that it does.
   */
  CompletableFuture<Boolean> reachesUs(Registrant.Grant grant) {
    String self = grant.binding().gruu().map(Gruu::toString).orElse(grant.identity().requestUri());
    return core.apply(originating(self, grant.identity(), grant))
        .response()
        .handle(
            (response, failure) ->
                failure == null && !Set.of(403, 404, 408, 480, 504).contains(response.status()));
  }

  /** Our answer to an OPTIONS (RFC 3261 11.2). */
  SipResponse capabilities(SipRequest options, String contact, List<String> acceptTypes) {
    return options
        .response(200)
        .with("Contact", contact)
        .with("Allow", agent.allow())
        .with("Supported", agent.supported())
        .with(
            "Accept",
            Stream.concat(
                    Stream.of(InviteSession.SDP, ExternalBody.MEDIA_TYPE), acceptTypes.stream())
                .collect(Collectors.joining(", ")))
        .with("Accept-Encoding", ContentCoding.ACCEPTED);
  }
}
