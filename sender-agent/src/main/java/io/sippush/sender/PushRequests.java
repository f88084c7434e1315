package io.sippush.sender;

import io.sippush.featuretags.PushResource;
import io.sippush.featuretags.internal.FeatureSet;
import io.sippush.featuretags.internal.Parameters;
import io.sippush.internal.sip.message.PushHeaders;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.sender.internal.Origin;
import io.sippush.sender.internal.presence.Destination.Audience;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The header fields that MESSAGE and INVITE have in common (SIP Push 8.1.2, 8.2.2.1). */
final class PushRequests {
  private final Origin origin;
  private @Nullable PushResource lastResource;
  private String lastPreference = "";

  PushRequests(Origin origin) {
    this.origin = origin;
  }

  /** A request for these pushes, which share a recipient and a resource. */
  SipRequest create(String method, Target target, List<Push> pushes) {
    Push first = pushes.get(0);
    // Where no terminal is known to take it, spare those that have tags but not ours (RFC 3841
    // 7.2.4).
    String explicit = target.destination().audience() == Audience.UNWILLING ? ";explicit" : "";
    return origin
        .push(method, target.uri(), target.to())
        .with("Accept-Contact", preference(first.resource) + explicit)
        .with(
            PushHeaders.ID,
            pushes.size() == 1
                ? first.id()
                : pushes.stream().map(Push::id).collect(Collectors.joining(", ")));
  }

  /** Without "explicit": a contact may take pushes that it has named only by OPTIONS. */
  private String preference(PushResource resource) {
    if (!resource.equals(lastResource)) {
      lastResource = resource;
      lastPreference =
          "*" + FeatureSet.pushParameter(List.of(resource)) + origin.serviceTags() + ";require";
    }
    return lastPreference;
  }

  String contact(SipRequest request, PushResource resource) {
    return origin.contactFor(request)
        + FeatureSet.pushParameter(List.of(resource))
        + origin.serviceTags();
  }

  static Attempt attempt(SipRequest request, Mode mode, Outcome outcome) {
    Optional<String> chargingId =
        request
            .headers()
            .first("P-Charging-Vector")
            .flatMap(vector -> Parameters.find(vector, "icid-value"));
    return new Attempt(request.uri(), mode, request.callId(), chargingId, outcome);
  }
}
