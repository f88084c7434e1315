package io.sippush.sender.internal;

import io.sippush.featuretags.PushResource;
import io.sippush.gruu.Gruu;
import io.sippush.gruu.Identity;
import io.sippush.gruu.internal.InstanceId;
import io.sippush.sender.Profile;
import io.sippush.sender.Terminal;
import io.sippush.sender.internal.presence.KnownTerminal;
import io.sippush.sender.internal.presence.Negotiation;
import io.sippush.sender.internal.presence.SmsSupport;
import io.sippush.sender.internal.presence.StatedResources;
import java.util.Optional;
import java.util.Set;

/** A terminal as the API shows it. */
public final class TerminalView implements Terminal {
  private final KnownTerminal terminal;
  private final Optional<Negotiation> negotiation;
  private final Identity user;
  private final Profiles profiles;

  TerminalView(KnownTerminal terminal, Identity user, Profiles profiles) {
    this.terminal = terminal;
    this.negotiation = Optional.ofNullable(terminal.negotiation());
    this.user = user;
    this.profiles = profiles;
  }

  @Override
  public Optional<String> instanceId() {
    return Optional.ofNullable(terminal.instance())
        .or(() -> gruu().flatMap(InstanceId::shownBy))
        .map(InstanceId::urn);
  }

  @Override
  public Optional<Gruu> gruu() {
    return Optional.ofNullable(terminal.gruu());
  }

  @Override
  public Optional<Set<PushResource>> resources() {
    return Optional.ofNullable(terminal.resources()).map(StatedResources::ids);
  }

  @Override
  public boolean takesSessions() {
    return terminal.takesSessions();
  }

  public boolean takesSms() {
    return terminal.sms() == SmsSupport.TAKEN;
  }

  public boolean takesDeflate() {
    return negotiation.filter(Negotiation::takesDeflate).isPresent()
        || profile().filter(p -> p.acceptEncoding().contains("deflate")).isPresent();
  }

  @Override
  public Optional<String> userAgent() {
    return negotiation.map(Negotiation::userAgent);
  }

  @Override
  public Optional<Profile> profile() {
    return negotiation.map(Negotiation::profile).flatMap(url -> profiles.get(url, user));
  }

  @Override
  public String toString() {
    return gruu().map(Gruu::toString).orElse(terminal.uri());
  }
}
