package io.sippush.internal.server.config;

import io.sippush.internal.bearers.BearerSettings;
import io.sippush.internal.bearers.imssms.ImsSmsSettings;
import io.sippush.internal.bearers.ip.Terminals;
import io.sippush.internal.bearers.radius.RadiusSettings;
import io.sippush.internal.bearers.sms.SmsSettings;
import io.sippush.internal.bearers.sms.SmscAddress;
import io.sippush.internal.gateway.model.TelephoneNumbers;
import io.sippush.internal.http.AddressRange;
import io.sippush.internal.server.text.Quantities;
import io.sippush.internal.server.text.Words;
import io.sippush.internal.sip.SipEndpoint;
import io.sippush.internal.sip.dispatch.Selector;
import io.sippush.internal.wap.WspPush;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/** Reads the sections that turn on the bearers beside SIP. */
final class BearerReader {
  private static final int OTA_HTTP_PORT = 4035;
  private static final int SMALLEST_MESSAGE = 500;
  private static final int LARGEST_MESSAGE = 65_535;

  private BearerReader() {}

  static BearerSettings read(Section root, TelephoneNumbers numbers, Function<String, Path> paths) {
    Optional<SmsSettings> sms = sms(root, numbers, paths);
    BearerSettings settings =
        new BearerSettings(
            imsSms(root, numbers, sms.orElse(SmsSettings.of(List.of())).maxSegments()),
            textMaxSize(root),
            sms,
            terminals(root, "wsp", WspPush.PORT),
            terminals(root, "ota-http", OTA_HTTP_PORT),
            radius(root));
    if (root.has("radius") && !root.has("wsp") && !root.has("ota-http")) {
      root.refuse("radius", "finds addresses that no bearer uses; set wsp or ota-http too");
    }
    return settings;
  }

  private static Optional<ImsSmsSettings> imsSms(
      Section root, TelephoneNumbers numbers, int smsSegments) {
    Section ims = section(root, "ims-sms", "service-centre");
    Optional<String> sender = ims.get("sender", BearerReader::sender);
    int segments = ims.get("max-segments", upTo(255)).orElse(smsSegments);
    Duration timeout =
        ims.get("report-timeout", ConfigReader::positive)
            .orElse(ImsSmsSettings.USUAL_REPORT_TIMEOUT);
    return ims.get(
            "service-centre",
            text ->
                ConfigReader.matching(
                    numbers.fromNetwork(text), "\\+\\d{1,15}", "a number of up to 15 digits"))
        .map(centre -> new ImsSmsSettings(centre, sender.orElse(centre), segments, timeout));
  }

  private static Optional<Integer> textMaxSize(Section root) {
    int size =
        root.section("sip-text")
            .get("max-size", BearerReader::messageSize)
            .orElse(SipEndpoint.MAX_DATAGRAM_REQUEST);
    return root.mentions("sip-text") ? Optional.of(size) : Optional.empty();
  }

  private static int messageSize(String text) {
    long size = Quantities.size(text);
    if (size < SMALLEST_MESSAGE || size > LARGEST_MESSAGE) {
      throw new IllegalArgumentException(
          "the size must be from " + SMALLEST_MESSAGE + " to " + LARGEST_MESSAGE + " bytes");
    }
    return (int) size;
  }

  private static Optional<SmsSettings> sms(
      Section root, TelephoneNumbers numbers, Function<String, Path> paths) {
    Section sms = section(root, "sms", "smscs");
    SmsSettings defaults =
        SmsSettings.of(sms.nonEmptyList("smscs", SmscAddress::parse).orElse(List.of()));
    SmsSettings settings =
        new SmsSettings(
            defaults.smscs(),
            sms.get("sender", BearerReader::sender).orElse(defaults.sender()),
            numbers,
            sms.get("max-segments", upTo(255)).orElse(defaults.maxSegments()),
            sms.get("window", upTo(100)).orElse(defaults.window()),
            sms.get("selector", text -> Words.choice(Selector.class, text))
                .orElse(defaults.selector()),
            sms.get("trust", paths.andThen(Pem::trusting)),
            defaults.patience());
    if (!numbers.hasCountry()
        && settings.smscs().stream().anyMatch(smsc -> smsc.dialect().wantsNationalNumbers())) {
      sms.refuse("smscs", "has dest-ton=2, which means national numbers; set country too");
    }
    return settings.smscs().isEmpty() ? Optional.empty() : Optional.of(settings);
  }

  private static String sender(String text) {
    return ConfigReader.matching(
        text,
        "\\+?\\d{1,15}|[A-Za-z0-9 .-]{1,11}",
        "a number, or a name of up to 11 letters and digits");
  }

  private static Optional<Terminals> terminals(Section root, String key, int defaultPort) {
    Section bearer = section(root, key, "terminals");
    int port = bearer.get("port", upTo(65535)).orElse(defaultPort);
    return bearer
        .nonEmptyList("terminals", AddressRange::parse)
        .map(ranges -> new Terminals(ranges, port));
  }

  private static Optional<RadiusSettings> radius(Section root) {
    Section radius = section(root, "radius", "secret");
    InetSocketAddress listen = ConfigReader.listen(radius, 1813);
    Duration lifetime = radius.get("lifetime", BearerReader::lifetime).orElse(Duration.ofHours(2));
    return radius
        .get("secret", BearerReader::secret)
        .map(secret -> new RadiusSettings(listen, secret, lifetime));
  }

  private static Duration lifetime(String text) {
    Duration time = Quantities.duration(text);
    if (time.isZero() || time.toDays() > 30) {
      throw new IllegalArgumentException("the time must be above zero and at most 30 days");
    }
    return time;
  }

  private static String secret(String text) {
    if (text.isEmpty()) {
      throw new IllegalArgumentException("an empty secret would let anyone assign addresses");
    }
    return text;
  }

  /** A section that is of no use without one of its keys. */
  private static Section section(Section root, String key, String needed) {
    Section section = root.section(key);
    if (root.has(key) && !section.has(needed)) {
      section.refuse(needed, "is missing");
    }
    return section;
  }

  private static Function<String, Integer> upTo(int max) {
    return text -> {
      int value = Quantities.count(text);
      if (value < 1 || value > max) {
        throw new IllegalArgumentException("the value must be from 1 to " + max);
      }
      return value;
    };
  }
}
