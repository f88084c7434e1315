package io.sippush.sender.internal;

import io.sippush.featuretags.PushResource;
import io.sippush.featuretags.internal.FeatureSet;
import io.sippush.featuretags.internal.Parameters;
import io.sippush.gruu.Gruu;
import io.sippush.gruu.Identity;
import io.sippush.gruu.internal.InstanceId;
import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.sip.IncomingRequest;
import io.sippush.internal.sip.UserAgent;
import io.sippush.internal.sip.message.ExternalBody;
import io.sippush.internal.sip.message.NameAddress;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.SipResponse;
import io.sippush.sender.internal.presence.Negotiation;
import io.sippush.sender.internal.presence.PresenceNews;
import io.sippush.sender.internal.presence.StatedResources;
import io.sippush.sender.internal.presence.TerminalAddress;
import java.net.URI;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;

/**
 * Answers OPTIONS: capability delivery and resource negotiation (SIP Push 5.2), and keep-alives.
 */
public final class Negotiator {
  private static final String ACCEPT =
      "message/external-body, application/rdf+xml, application/sdp, application/reginfo+xml";
  private static final int MAX_USER_AGENT = 200;

  private final UserAgent agent;
  private final Origin origin;
  private final Directory directory;
  private final Profiles profiles;
  private final Set<PushResource> served;
  private final Predicate<Identity> trusted;

  /** Makes a negotiator that offers these resources, or whatever is asked for if there are none. */
  public Negotiator(
      UserAgent agent,
      Origin origin,
      Directory directory,
      Profiles profiles,
      Set<PushResource> served,
      Predicate<Identity> trusted) {
    this.agent = agent;
    this.origin = origin;
    this.directory = directory;
    this.profiles = profiles;
    this.served = Set.copyOf(served);
    this.trusted = trusted;
  }

  public void negotiate(IncomingRequest incoming) {
    SipRequest options = incoming.request();
    // Every value is read: Appendix B has commas where it means semicolons.
    FeatureSet features =
        FeatureSet.of(Parameters.parse(String.join(";", options.headers().list("Contact"))));
    List<Identity> asserted = options.assertedIdentities();
    TerminalAddress address = address(options);
    boolean tagged = features.hasPushTag() || !options.preferences().pushResources().isEmpty();
    List<PushResource> own =
        features.hasPushTag() ? features.pushResources() : options.preferences().pushResources();
    // The first identity is the terminal's. Which others go with it is for the registrar to say.
    Identity user = asserted.stream().filter(trusted).findFirst().orElse(null);
    if (!tagged && (address.isAnonymous() || asserted.isEmpty())) {
      incoming.respond(ok(incoming, List.of()));
    } else if (user == null) {
      incoming.respond(403);
    } else if (directory.hasNoRoomFor(user)) {
      Directory.putOff(incoming);
    } else if (own.size() > StatedResources.MAX) {
      incoming.respond(400, "Too Many Push Resources");
    } else {
      directory.hear(new PresenceNews.Negotiated(user, negotiation(options, user, address, own)));
      incoming.respond(
          ok(
              incoming,
              own.stream()
                  .filter(resource -> served.isEmpty() || served.contains(resource))
                  .toList()));
    }
  }

  private static TerminalAddress address(SipRequest options) {
    Optional<NameAddress> contact = options.contact();
    Optional<Gruu> gruu = contact.flatMap(NameAddress::gruu);
    Optional<InstanceId> instance =
        contact
            .flatMap(value -> value.parameters().get("+sip.instance"))
            .flatMap(InstanceId::parse)
            .or(() -> gruu.flatMap(InstanceId::shownBy));
    return TerminalAddress.of(
        gruu.map(Gruu::toString).or(() -> contact.map(NameAddress::uri)).orElse(""),
        instance.orElse(null),
        gruu.orElse(null));
  }

  private Negotiation negotiation(
      SipRequest options, Identity user, TerminalAddress address, List<PushResource> resources) {
    Optional<URI> profile = profile(options);
    profile.ifPresent(url -> profiles.get(url, user));
    return new Negotiation(
        address,
        new StatedResources(Set.copyOf(resources), directory.now()),
        options.headers().lists("Allow", "INVITE"),
        options.headers().lists("Accept-Encoding", "deflate"),
        options
            .headers()
            .first("User-Agent")
            .map(text -> text.substring(0, Math.min(text.length(), MAX_USER_AGENT)).intern())
            .orElse(null),
        profile.orElse(null),
        0);
  }

  /** The URL of the terminal's UAProf (5.1 step 10). A bad one is no reason to refuse the rest. */
  private static Optional<URI> profile(SipRequest options) {
    try {
      return options
          .contentType()
          .filter(type -> type.is(ExternalBody.MEDIA_TYPE))
          .map(type -> ExternalBody.parse(type, options.body()).url())
          .filter(url -> url.toString().length() <= SipUri.MAX_LENGTH);
    } catch (IllegalArgumentException unusable) {
      return Optional.empty();
    }
  }

  private SipResponse ok(IncomingRequest incoming, List<PushResource> agreed) {
    return incoming
        .request()
        .response(200)
        .with("P-Asserted-Identity", "<" + origin.identity() + ">")
        .with("Contact", "<" + origin.identity() + ">" + FeatureSet.pushParameter(agreed))
        .with("Allow", agent.allow())
        .with("Accept", ACCEPT)
        .with("Supported", agent.supported());
  }
}
