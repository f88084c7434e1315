package io.sippush.internal.gateway.sip;

import io.sippush.gruu.Gruu;
import io.sippush.internal.gateway.bearer.Bearer;
import io.sippush.internal.gateway.bearer.Bearer.News;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.model.RecipientView;
import io.sippush.internal.gateway.model.Tokens;
import io.sippush.sender.Presence;
import io.sippush.sender.Profile;
import io.sippush.sender.Terminal;
import io.sippush.sender.internal.PresenceView;
import io.sippush.sender.internal.TerminalView;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Turns what the sender knows of a user into the gateway's terms. */
final class Presences {
  private Presences() {}

  static List<Recipient> identities(Presence presence) {
    return Stream.concat(Stream.of(presence.user()), presence.aliases().stream())
        .map(identity -> new Recipient(identity.toString()))
        .toList();
  }

  static News news(PresenceView presence) {
    long until = presence.selection().user().worthSavingUntil();
    return news(
        presence,
        until == 0 ? null : new Bearer.Saved(presence.save(), Instant.ofEpochSecond(until)));
  }

  static News news(Presence presence, Bearer.@Nullable Saved saved) {
    Stream<Recipient> behindGruus =
        presence.terminals().stream()
            .flatMap(terminal -> terminal.gruu().stream())
            .map(gruu -> new Recipient(gruu.toString()).user());

    return new News(
        presence.user().toString(),
        Stream.concat(identities(presence).stream(), behindGruus).distinct().toList(),
        presence.state() == Presence.State.REGISTERED,
        saved);
  }

  /** The user's terminals, or only the one that a GRUU names. */
  static RecipientView view(PresenceView presence, Optional<Gruu> only) {
    RecipientView.Presence state =
        switch (presence.state()) {
          case REGISTERED -> RecipientView.Presence.REGISTERED;
          case ABSENT -> RecipientView.Presence.ABSENT;
          case UNKNOWN -> RecipientView.Presence.UNKNOWN;
        };
    return new RecipientView(
        state,
        identities(presence).stream().map(Recipient::uri).toList(),
        presence.terminals().stream()
            .filter(terminal -> only.isEmpty() || terminal.gruu().equals(only))
            .map(Presences::view)
            .toList(),
        presence.selection().user().reports().stream()
            .map(
                report ->
                    new RecipientView.Source(
                        Tokens.of(report.source()),
                        Instant.ofEpochSecond(report.at()),
                        report.sentence()))
            .toList(),
        0);
  }

  private static RecipientView.Terminal view(Terminal terminal) {
    Map<String, List<String>> capabilities = new TreeMap<>();
    capabilities.put(
        RecipientView.Terminal.SESSIONS, List.of(Boolean.toString(terminal.takesSessions())));
    if (terminal instanceof TerminalView known && known.takesSms()) {
      capabilities.put("SMS-over-IP", List.of("true"));
    }
    capabilities.put("User-Agent", terminal.userAgent().stream().toList());
    terminal.profile().ifPresent(profile -> describe(profile, capabilities));
    capabilities.values().removeIf(List::isEmpty);
    return new RecipientView.Terminal(
        terminal.instanceId(),
        terminal.gruu().map(Gruu::toString),
        terminal.resources().map(resources -> resources.stream().sorted().toList()),
        capabilities);
  }

  private static void describe(Profile profile, Map<String, List<String>> into) {
    into.put("Vendor", profile.vendor().stream().toList());
    into.put("Model", profile.model().stream().toList());
    into.put("Push-Accept", profile.accept());
    into.put("Push-Accept-Charset", profile.acceptCharset());
    into.put("Push-Accept-Encoding", profile.acceptEncoding());
    into.put("Push-Accept-Language", profile.acceptLanguage());
    into.put("Push-Accept-AppID", profile.acceptAppId());
    into.put("Push-MsgSize", profile.messageSize().stream().mapToObj(Long::toString).toList());
    into.put(
        "Push-MaxPushReq", profile.maxPushRequests().stream().mapToObj(Long::toString).toList());
  }
}
