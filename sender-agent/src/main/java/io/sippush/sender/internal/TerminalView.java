package io.sippush.sender.internal;

import io.sippush.featuretags.PushResource;
import io.sippush.gruu.Gruu;
import io.sippush.gruu.internal.InstanceId;
import io.sippush.sender.Profile;
import io.sippush.sender.Terminal;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A contact and its negotiation, as one terminal. */
public final class TerminalView implements Terminal {
  private final Contact contact;
  private final Optional<Negotiation> negotiation;
  private final Profiles profiles;

  TerminalView(Contact contact, @Nullable Negotiation negotiation, Profiles profiles) {
    this.contact = contact;
    this.negotiation = Optional.ofNullable(negotiation);
    this.profiles = profiles;
  }

  @Override
  public Optional<String> instanceId() {
    return Optional.ofNullable(contact.instance())
        .or(() -> negotiation.map(n -> n.contact().instance()))
        .or(() -> gruu().flatMap(InstanceId::shownBy))
        .map(InstanceId::urn);
  }

  /** SIP Push 5.2 step 3: the GRUU from OPTIONS is the one to use. */
  @Override
  public Optional<Gruu> gruu() {
    return negotiation.map(n -> n.contact().gruu()).or(() -> Optional.ofNullable(contact.gruu()));
  }

  /** Resources are optional in REGISTER (7.2.1), so OPTIONS fills in where it names none. */
  @Override
  public Optional<Set<PushResource>> resources() {
    Optional<Set<PushResource>> registered = Optional.ofNullable(contact.resources());
    return contact.takesPushes()
        ? registered
        : negotiation.map(n -> n.contact().resources()).or(() -> registered);
  }

  @Override
  public boolean takesSessions() {
    return negotiation.map(Negotiation::contact).orElse(contact).takesSessions();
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
    return negotiation.map(Negotiation::profile).flatMap(profiles::get);
  }

  @Override
  public String toString() {
    return gruu().map(Gruu::toString).orElse(contact.uri());
  }
}
