package io.sippush.testcore.internal;

import io.sippush.featuretags.internal.HeaderText;
import io.sippush.featuretags.internal.Parameters;
import io.sippush.gruu.Identity;
import io.sippush.gruu.internal.Binding;
import io.sippush.internal.sip.Dialog;
import io.sippush.internal.sip.IncomingRequest;
import io.sippush.internal.sip.SipEndpoint;
import io.sippush.internal.sip.message.Digest;
import io.sippush.internal.sip.message.NameAddress;
import io.sippush.internal.sip.message.SipMessage;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.SipResponse;
import io.sippush.internal.sip.message.Tokens;
import io.sippush.internal.sip.transport.Listener;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The registrar: RFC 3261 10.3, with GRUUs (RFC 5627), Service-Route and Digest. */
final class Registrar {
  private static final Set<String> SUPPORTED = Set.of("pref", "gruu");
  private static final int MAX_TEMPORARY_GRUUS = 16;

  private final SipEndpoint endpoint;
  private final CoreSettings settings;
  private final Location location;
  private final Notifier notifier;
  private final ThirdPartyRegistration thirdParty;
  private final String nonce = Tokens.unique();

  Registrar(
      SipEndpoint endpoint,
      CoreSettings settings,
      Location location,
      Notifier notifier,
      ThirdPartyRegistration thirdParty) {
    this.endpoint = endpoint;
    this.settings = settings;
    this.location = location;
    this.notifier = notifier;
    this.thirdParty = thirdParty;
  }

  void register(IncomingRequest incoming) {
    SipRequest request = incoming.request();
    Optional<Identity> user = request.to().identity().filter(settings::serves);
    Optional<SipResponse> refusal =
        user.isEmpty() ? Optional.of(request.response(404)) : refusal(request, user.get());
    if (refusal.isPresent()) {
      incoming.respond(refusal.get());
      return;
    }
    List<Notifier.Change> changes = new ArrayList<>();
    if (request.headers().lists("Contact", "*")) {
      location
          .of(user.get())
          .forEach(known -> changes.add(remove(user.get(), known, "unregistered")));
    } else {
      request
          .headers()
          .addresses("Contact")
          .forEach(contact -> bind(user.get(), request, contact).ifPresent(changes::add));
    }
    SipResponse ok = accepted(request, user.get(), incoming.listener()).tagged(incoming.tag());
    incoming.respond(ok);
    if (!changes.isEmpty()) {
      announce(user.get(), changes, List.of(request, ok));
    }
  }

  private Optional<SipResponse> refusal(SipRequest request, Identity user) {
    List<String> unsupported =
        request.headers().list("Require").stream().filter(tag -> !SUPPORTED.contains(tag)).toList();
    if (!unsupported.isEmpty()) {
      return Optional.of(request.response(420).with("Unsupported", String.join(", ", unsupported)));
    }
    if (request.headers().lists("Contact", "*")) {
      boolean valid =
          request.headers().list("Contact").size() == 1
              && request.seconds("Expires").filter(Duration::isZero).isPresent();
      return valid
          ? challenge(request, user)
          : Optional.of(request.response(400, "Wildcard Must Be Alone With Expires 0"));
    }
    return challenge(request, user)
        .or(
            () ->
                request.headers().addresses("Contact").stream()
                    .flatMap(contact -> refusal(request, user, contact).stream())
                    .findFirst());
  }

  private Optional<SipResponse> challenge(SipRequest request, Identity user) {
    Optional<String> password =
        settings.setOf(user).stream()
            .flatMap(identity -> Stream.ofNullable(settings.passwords().get(identity)))
            .findFirst();
    if (password.isEmpty()) {
      return Optional.empty();
    }
    Optional<Parameters> given =
        request
            .headers()
            .first("Authorization")
            .flatMap(Digest::parse)
            .filter(credentials -> credentials.get("nonce").equals(Optional.of(nonce)));
    if (given.isEmpty()) {
      String challenge =
          "Digest realm=\"%s\", nonce=\"%s\", algorithm=%s, qop=\"auth\""
              .formatted(settings.domain(), nonce, settings.algorithm());
      return Optional.of(request.response(401).with("WWW-Authenticate", challenge));
    }
    boolean proven =
        given.get().get("algorithm").orElse("MD5").equalsIgnoreCase(settings.algorithm())
            && Digest.verify(given.get(), password.get(), request);
    return proven ? Optional.empty() : Optional.of(request.response(403));
  }

  private Optional<SipResponse> refusal(SipRequest request, Identity user, NameAddress contact) {
    if (Dialog.firstOf(List.of(contact.toString())).isEmpty()) {
      return Optional.of(request.response(400, "Contact Is No SIP URI"));
    }
    Binding binding = Binding.of(contact.uri(), contact.parameters());
    Duration asked = asked(request, binding);
    if (!asked.isZero() && asked.compareTo(settings.minExpires()) < 0) {
      return Optional.of(
          request
              .response(423)
              .with("Min-Expires", Long.toString(settings.minExpires().toSeconds())));
    }
    boolean outOfOrder =
        location.of(user).stream()
            .anyMatch(
                known ->
                    known.isReplacedBy(binding)
                        && known.callId().equals(request.callId())
                        && known.sequence() >= request.cseq().number());
    return outOfOrder
        ? Optional.of(request.response(500, "Request Out Of Order"))
        : Optional.empty();
  }

  private static Duration asked(SipRequest request, Binding binding) {
    return binding.expires().or(() -> request.seconds("Expires")).orElse(Duration.ofHours(1));
  }

  private Optional<Notifier.Change> bind(Identity user, SipRequest request, NameAddress contact) {
    Binding binding = Binding.of(contact.uri(), contact.parameters());
    Duration granted = Collections.min(List.of(asked(request, binding), settings.maxExpires()));
    Optional<Registered> old =
        location.of(user).stream().filter(known -> known.isReplacedBy(binding)).findFirst();
    Optional<Notifier.Change> removed = old.map(known -> remove(user, known, "unregistered"));
    if (granted.isZero()) {
      return removed;
    }
    // RFC 5627 5.1: temporary GRUUs stay valid for as long as the Call-ID does.
    List<String> temporary =
        new ArrayList<>(
            old.filter(known -> known.callId().equals(request.callId()))
                .map(Registered::temporaryGruus)
                .orElse(List.of()));
    if (settings.gruus()
        && binding.instance().isPresent()
        && request.headers().lists("Supported", "gruu")) {
      temporary.add("tgruu." + Tokens.unique());
    }
    String id = old.map(Registered::id).orElseGet(Tokens::tag);
    Registered bound =
        new Registered(
            id,
            contact,
            binding,
            request.callId(),
            request.cseq().number(),
            endpoint.timers().now().plus(granted),
            List.copyOf(
                temporary.subList(
                    Math.max(0, temporary.size() - MAX_TEMPORARY_GRUUS), temporary.size())),
            endpoint
                .timers()
                .after(granted, () -> end(user, known -> known.id().equals(id), "expired")));
    location.set(user, Stream.concat(location.of(user).stream(), Stream.of(bound)).toList());
    return Optional.of(
        new Notifier.Change(bound, true, old.isPresent() ? "refreshed" : "registered"));
  }

  private Notifier.Change remove(Identity user, Registered binding, String event) {
    binding.timer().cancel();
    location.set(
        user,
        location.of(user).stream().filter(known -> !known.id().equals(binding.id())).toList());
    return new Notifier.Change(binding, false, event);
  }

  void deregister(Identity user) {
    end(user, known -> true, "deactivated");
  }

  private void end(Identity user, Predicate<Registered> which, String event) {
    List<Notifier.Change> changes =
        location.of(user).stream().filter(which).map(known -> remove(user, known, event)).toList();
    if (!changes.isEmpty()) {
      announce(user, changes, List.of());
    }
  }

  private void announce(Identity user, List<Notifier.Change> changes, List<SipMessage> enclosed) {
    Instant now = endpoint.timers().now();
    thirdParty.send(
        user,
        location.of(user).stream().mapToLong(known -> known.secondsLeft(now)).max().orElse(0),
        enclosed);
    notifier.changed(user, changes);
  }

  private SipResponse accepted(SipRequest request, Identity user, Listener listener) {
    SipResponse ok = request.response(200);
    for (Registered known : location.of(user)) {
      Parameters parameters =
          known
              .contact()
              .parameters()
              .with("expires", Long.toString(known.secondsLeft(endpoint.timers().now())));
      if (request.headers().lists("Supported", "gruu") && known.publicGruu(user).isPresent()) {
        parameters =
            parameters
                .with("pub-gruu", HeaderText.quote(known.publicGruu(user).orElseThrow()))
                .with(
                    "temp-gruu",
                    HeaderText.quote(known.temporaryGruu(settings.domain()).orElseThrow()));
      }
      ok = ok.with("Contact", new NameAddress(known.contact().uri(), parameters).toString());
    }
    return ok.with("Service-Route", "<" + listener.uri("orig") + ";lr>")
        .with(
            "P-Associated-URI",
            settings.setOf(user).stream()
                .map(identity -> "<" + identity + ">")
                .collect(Collectors.joining(", ")));
  }
}
