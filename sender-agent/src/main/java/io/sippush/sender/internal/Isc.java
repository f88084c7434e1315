package io.sippush.sender.internal;

import io.sippush.featuretags.internal.FeatureSet;
import io.sippush.featuretags.internal.HeaderText;
import io.sippush.featuretags.internal.Parameters;
import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.Tokens;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * What an IMS core wants to see on the ISC interface (SIP Push Appendices D and E, TS 24.229
 * 5.7.3).
 */
public record Isc(
    Optional<String> icsi,
    Optional<String> iari,
    Optional<String> originatingIoi,
    List<SipUri> route,
    boolean originating,
    boolean toServingCscf) {

  public static String checkedUrn(String urn) {
    if (!urn.strip().matches("(?i)urn:[a-z0-9:._-]{1,200}")) {
      throw new IllegalArgumentException(
          HeaderText.excerpt(urn)
              + " is not a URN such as urn:urn-7:3gpp-service.ims.icsi.omapush");
    }
    return urn.strip();
  }

  public static String checkedIoi(String network) {
    if (!HeaderText.isToken(network.strip()) || network.length() > 200) {
      throw new IllegalArgumentException(
          HeaderText.excerpt(network) + " is not a network name such as example.net");
    }
    return network.strip();
  }

  String tags() {
    return icsi.isEmpty() && iari.isEmpty()
        ? ""
        : FeatureSet.icsiParameter(icsi.stream().toList())
            + FeatureSet.iariParameter(iari.stream().toList());
  }

  /** RFC 6050 4.1. */
  SipRequest forService(SipRequest request) {
    return icsi.map(urn -> request.with("P-Asserted-Service", urn)).orElse(request);
  }

  /** RFC 7315 4.6. */
  SipRequest charged(SipRequest request) {
    return request.with(
        "P-Charging-Vector",
        "icid-value="
            + Tokens.unique()
            + originatingIoi.map(network -> ";orig-ioi=" + network).orElse(""));
  }

  /**
   * The Route values for a request to a core.
   *
   * @param learned whether the core is the user's own S-CSCF, to which a fixed route does not apply
   * @param push whether it is a push; a reg-event SUBSCRIBE is for the user's side, never
   *     originating
   */
  List<String> route(SipUri core, boolean learned, boolean push) {
    boolean orig = originating && push;
    List<SipUri> hops =
        !route.isEmpty() && !learned ? route : orig || learned ? List.of(core) : List.of();
    List<String> values = new ArrayList<>(hops.size());
    for (SipUri hop : hops) {
      Parameters loose = hop.parameters().with("lr", "");
      values.add(
          "<"
              + hop.with(orig && values.size() == hops.size() - 1 ? loose.with("orig", "") : loose)
              + ">");
    }
    return values;
  }
}
