package io.sippush.internal.server.pap;

import io.sippush.featuretags.internal.HeaderText;
import io.sippush.internal.gateway.model.Via;
import io.sippush.internal.server.config.Config;
import io.sippush.internal.wap.PapCode;
import io.sippush.internal.wap.QualityOfService;
import java.util.Collections;
import java.util.EnumSet;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Maps a required network and bearer, which are free text, to our bearers (PPG 5.1.2.2.2). */
final class PapBearers {
  private static final Set<Via> ANY = Set.of(Via.values());
  private static final Set<Via> PACKET = Set.of(Via.WSP, Via.HTTP);
  private static final Set<Via> IP = Set.of(Via.SIP, Via.SIP_TEXT, Via.WSP, Via.HTTP);
  private static final Map<String, Set<Via>> BEARERS =
      Map.of(
          "any",
          ANY,
          "sip",
          Set.of(Via.SIP, Via.SIP_TEXT),
          "sms",
          Set.of(Via.SMS, Via.IMS_SMS),
          "gprs",
          PACKET,
          "packet data",
          PACKET);
  private static final Map<String, Set<Via>> NETWORKS =
      Map.of(
          "any",
          ANY,
          "ims",
          Set.of(Via.SIP, Via.IMS_SMS, Via.SIP_TEXT),
          "gsm",
          Set.of(Via.SMS, Via.WSP, Via.HTTP));

  private final Config.Pap settings;
  private final Set<Via> available;

  PapBearers(Config.Pap settings, Set<Via> available) {
    this.settings = settings;
    this.available = available;
  }

  /** The bearers that the push may take; empty for any. */
  Set<Via> required(QualityOfService quality) {
    Set<Via> left = EnumSet.copyOf(available);
    if (quality.bearerRequired()) {
      String name = name(quality.bearer());
      left.retainAll(meaning(name, BEARERS, settings.bearers().contains(name) ? IP : Set.of()));
      require(left, PapCode.REQUIRED_BEARER_NOT_AVAILABLE, "bearer", name);
    }
    if (quality.networkRequired()) {
      String name = name(quality.network());
      left.retainAll(meaning(name, NETWORKS, settings.networks().contains(name) ? ANY : Set.of()));
      require(left, PapCode.REQUIRED_NETWORK_NOT_AVAILABLE, "network", name);
    }
    return left.equals(available) ? Set.of() : left;
  }

  /** A bearer that is on gives a name its meaning. Otherwise the operator's list does. */
  private Set<Via> meaning(String name, Map<String, Set<Via>> known, Set<Via> listed) {
    Set<Via> own = known.getOrDefault(name, Set.of());
    return Collections.disjoint(own, available) ? listed : own;
  }

  private static String name(Optional<String> given) {
    return given.orElse("any").strip().toLowerCase(Locale.ROOT);
  }

  private static void require(Set<Via> left, PapCode code, String what, String name) {
    if (left.isEmpty()) {
      throw new PapFailure(
          code,
          "quality-of-service: this gateway does not deliver over the "
              + what
              + " "
              + HeaderText.excerpt(name));
    }
  }
}
