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
import java.net.URI;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * Answers OPTIONS: capability delivery and resource negotiation (SIP Push 5.2), and keep-alives.
 */
public final class Negotiator {
  private static final String ACCEPT =
      "message/external-body, application/rdf+xml, application/sdp, application/reginfo+xml";
  private static final int MAX_USER_AGENT = 200;
  private static final int MAX_RESOURCES = 256;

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
    Optional<Gruu> gruu = options.contact().flatMap(NameAddress::gruu);
    boolean tagged = features.hasPushTag() || !options.preferences().pushResources().isEmpty();
    if (!tagged && (gruu.isEmpty() || asserted.isEmpty())) {
      incoming.respond(ok(incoming, List.of()));
    } else if (asserted.stream().noneMatch(trusted)) {
      incoming.respond(403);
    } else if (directory.isOverwhelmed()) {
      Directory.putOff(incoming);
    } else if (features.pushResources().size() > MAX_RESOURCES) {
      incoming.respond(400, "Too Many Push Resources");
    } else {
      List<PushResource> own =
          features.hasPushTag() ? features.pushResources() : options.preferences().pushResources();
      directory.arrived(asserted.get(0), merging(options, asserted, gruu, own));
      incoming.respond(
          ok(
              incoming,
              own.stream()
                  .filter(resource -> served.isEmpty() || served.contains(resource))
                  .toList()));
    }
  }

  /** Nobody may point his pushes at another user's terminal. */
  private Directory.Merge merging(
      SipRequest options,
      List<Identity> asserted,
      Optional<Gruu> gruu,
      List<PushResource> resources) {
    Optional<Identity> unproven =
        gruu.flatMap(Gruu::identity).filter(owner -> !asserted.contains(owner));
    Negotiation claimed = negotiation(options, gruu, resources);
    Negotiation plain =
        unproven.isEmpty() ? claimed : negotiation(options, Optional.empty(), resources);
    return (user, known) -> {
      boolean own =
          unproven.map(owner -> user.equals(owner) || known.aliases().contains(owner)).orElse(true);
      return known
          .after(own ? claimed : plain)
          .withAliases(Stream.concat(known.aliases().stream(), asserted.stream()).toList());
    };
  }

  private Negotiation negotiation(
      SipRequest options, Optional<Gruu> gruu, List<PushResource> resources) {
    Optional<NameAddress> address = options.contact();
    String uri = gruu.map(Gruu::toString).or(() -> address.map(NameAddress::uri)).orElse("");
    Optional<InstanceId> instance =
        address
            .flatMap(contact -> contact.parameters().get("+sip.instance"))
            .flatMap(InstanceId::parse)
            .or(() -> gruu.flatMap(InstanceId::shownBy));
    Contact contact =
        new Contact(
            "",
            uri,
            instance.orElse(null),
            gruu.orElse(null),
            Set.copyOf(resources),
            options.headers().lists("Allow", "INVITE"),
            0);
    Optional<URI> profile = profile(options);
    profile.ifPresent(profiles::get);
    return new Negotiation(
        contact,
        options.headers().lists("Accept-Encoding", "deflate"),
        options
            .headers()
            .first("User-Agent")
            .map(text -> text.substring(0, Math.min(text.length(), MAX_USER_AGENT)).intern())
            .orElse(null),
        profile.orElse(null),
        directory.now(),
        Negotiation.Standing.NEWER,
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
