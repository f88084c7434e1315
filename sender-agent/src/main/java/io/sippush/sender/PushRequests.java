package io.sippush.sender;

import io.sippush.featuretags.PushResource;
import io.sippush.featuretags.internal.FeatureSet;
import io.sippush.featuretags.internal.Parameters;
import io.sippush.internal.sip.message.PushHeaders;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.sender.internal.Origin;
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
    String to = first.user == null ? target.uri() : first.user.toString();
    return origin
        .push(method, target.uri(), to)
        .with("Accept-Contact", preference(first.resource))
        .with(
            PushHeaders.ID,
            pushes.size() == 1
                ? first.id()
                : pushes.stream().map(Push::id).collect(Collectors.joining(", ")));
  }

  /** Without "explicit": a contact that registered with no tags may take pushes all the same. */
  private String preference(PushResource resource) {
    if (!resource.equals(lastResource)) {
      lastResource = resource;
      lastPreference =
          "*" + FeatureSet.pushParameter(List.of(resource)) + origin.serviceTags() + ";require";
    }
    return lastPreference;
  }

  String contact(PushResource resource) {
    return origin.contact() + FeatureSet.pushParameter(List.of(resource)) + origin.serviceTags();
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
