package io.sippush.internal.server.config;

import io.sippush.internal.gateway.model.GatewaySettings;
import io.sippush.internal.server.text.Quantities;
import io.sippush.internal.server.text.Words;
import io.sippush.internal.sip.Addresses;
import io.sippush.sender.CorePolicy;
import io.sippush.sender.PushSender;
import java.util.List;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Function;

/** Reads the keys of {@code sip} that say how to behave on ISC, and how to use several cores. */
final class ImsReader {
  private ImsReader() {}

  static Config.Ims read(Section sip) {
    return new Config.Ims(
        sip.get("icsi", checkedBy(PushSender.Builder::icsi)),
        sip.get("iari", checkedBy(PushSender.Builder::iari)),
        sip.get("orig-ioi", checkedBy(PushSender.Builder::originatingIoi)),
        sip.list("route", checkedBy(PushSender.Builder::route)).orElse(List.of()),
        sip.get("originating", Quantities::flag).orElse(false),
        sip.get("prefer-serving-cscf", Quantities::flag).orElse(false),
        sip.get("reg-event", text -> Words.choice(Config.RegEvent.class, text))
            .orElse(Config.RegEvent.AUTO),
        sip.get("core-policy", text -> Words.choice(CorePolicy.class, text))
            .orElse(CorePolicy.LEAST_LOADED),
        sip.get("core-max-in-flight", Quantities::count).orElse(GatewaySettings.MOST_IN_FLIGHT),
        sip.get("core-max-rate", text -> text.equals("0") ? 0 : Quantities.count(text)).orElse(0),
        sip.list("dns-servers", checkedBy((sender, text) -> Addresses.socket(text)))
            .orElse(List.of()),
        credentials(sip));
  }

  private static Optional<Config.Login> credentials(Section sip) {
    Section credentials = sip.section("credentials");
    if (!sip.has("credentials")) {
      return Optional.empty();
    }
    Optional<String> password = credentials.require("password", text -> text);
    return credentials
        .require("user", checkedBy((sender, user) -> sender.credentials(user, "")))
        .flatMap(user -> password.map(secret -> new Config.Login(user, secret)));
  }

  /** Lets the sender judge a value, so that the file is held to the same rule. */
  private static Function<String, String> checkedBy(BiConsumer<PushSender.Builder, String> setter) {
    return text -> {
      setter.accept(PushSender.builder(), text);
      return text;
    };
  }
}
