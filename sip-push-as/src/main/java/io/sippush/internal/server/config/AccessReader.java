package io.sippush.internal.server.config;

import io.sippush.featuretags.PushResource;
import io.sippush.internal.gateway.access.Initiator;
import io.sippush.internal.gateway.access.Secret;
import io.sippush.internal.gateway.model.Priority;
import io.sippush.internal.http.AddressRange;
import io.sippush.internal.server.text.Quantities;
import io.sippush.internal.server.text.Words;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/** Reads who may push, and who may manage. */
final class AccessReader {
  final List<Initiator> initiators = new ArrayList<>();
  final List<Config.Login> logins = new ArrayList<>();
  final Config.Operator operator;
  final boolean namesInitiators;

  AccessReader(Section root, Section admin) {
    List<Section> entries = root.sections("initiators");
    namesInitiators = !entries.isEmpty();
    entries.forEach(this::initiator);
    String user = admin.get("user", AccessReader::name).orElse("admin");
    operator = new Config.Operator(user, secret(admin), login(user, admin));
  }

  private void initiator(Section entry) {
    String name = entry.require("name", AccessReader::name).orElse("?");
    if (initiators.stream().anyMatch(other -> other.name().equals(name))) {
      entry.refuse("name", "is that of an earlier initiator; give each its own");
    }
    if (!entry.has("secret") && !entry.has("secret-hash")) {
      entry.refuse("secret", "is missing; set it or secret-hash");
    }
    Optional<Secret> secret = secret(entry);
    // Without a secret the file is refused, but the other keys are still checked.
    Initiator.Builder initiator = Initiator.builder(name, secret.orElse(Secret.plain("?")));
    entry.set("webhook-secret", text -> text, initiator::webhookSecret);
    entry.nonEmptyList("sources", AddressRange::parse).ifPresent(initiator::sources);
    entry.nonEmptyList("resources", PushResource::of).ifPresent(initiator::resources);
    entry
        .nonEmptyList("recipients", AccessReader::recipientPattern)
        .ifPresent(initiator::recipients);
    entry
        .nonEmptyList("content-types", AccessReader::typePattern)
        .ifPresent(initiator::contentTypes);
    entry.set("max-content-size", Quantities::size, initiator::maxContentBytes);
    entry.set("max-pending", Quantities::number, initiator::maxPending);
    entry.set("weight", Quantities::count, initiator::weight);
    entry.set("max-priority", text -> Words.choice(Priority.class, text), initiator::maxPriority);
    entry.set("sms", Quantities::flag, initiator::sms);
    Optional<Integer> burst = entry.get("burst", Quantities::count);
    entry.set(
        "rate",
        Quantities::rate,
        rate -> initiator.rate(rate, burst.orElse((int) Math.ceil(rate))));
    if (burst.isPresent() && !entry.has("rate")) {
      entry.refuse("burst", "needs a rate");
    }
    initiators.add(initiator.build());
    if (secret.isPresent()) {
      login(name, entry).ifPresent(logins::add);
    }
  }

  private static Optional<Secret> secret(Section section) {
    if (section.has("secret") && section.has("secret-hash")) {
      section.refuse("secret-hash", "and secret are both set; keep one");
    }
    Optional<Secret> hashed = section.get("secret-hash", Secret::hashed);
    return section.get("secret", AccessReader::plain).or(() -> hashed);
  }

  private static Secret plain(String text) {
    if (text.startsWith("pbkdf2-sha256:")) {
      throw new IllegalArgumentException("this is a hash; put it under secret-hash");
    }
    return Secret.plain(text);
  }

  private static Optional<Config.Login> login(String name, Section section) {
    return section.get("secret", secret -> new Config.Login(name, secret));
  }

  private static String name(String text) {
    return Initiator.builder(text, Secret.plain("?")).build().name();
  }

  /** Patterns meet canonical addresses, whose scheme and host are in lower case. */
  private static String recipientPattern(String text) {
    ConfigReader.matching(
        text,
        "\\*.*|(?i)(sips?|tel|user):.+",
        "a pattern such as sip:*@example.net, tel:+1555* or user:news-*");
    int scheme = text.indexOf(':') + 1;
    boolean named = text.regionMatches(true, 0, "user:", 0, 5);
    int host =
        named || !text.contains("@") ? text.length() : Math.max(scheme, text.lastIndexOf('@'));
    return text.substring(0, scheme).toLowerCase(Locale.ROOT)
        + text.substring(scheme, host)
        + text.substring(host).toLowerCase(Locale.ROOT);
  }

  static String typePattern(String text) {
    return ConfigReader.matching(
        text, "\\*|[\\w.+*-]+/[\\w!.+*-]+", "a media type such as text/plain or image/*");
  }
}
