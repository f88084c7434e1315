package io.sippush.sender.internal.presence;

import io.sippush.featuretags.PushResource;
import io.sippush.gruu.Gruu;
import io.sippush.gruu.Identity;
import io.sippush.gruu.internal.InstanceId;
import io.sippush.sender.internal.presence.AssociatedIdentities.Basis;
import io.sippush.sender.internal.presence.RegistrationState.Standing;
import java.net.URI;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Reads one user in the format of {@link SavedPresence}. */
final class PresenceReader {
  static final List<Standing> STANDINGS = List.of(Standing.values());
  static final List<Basis> BASES = List.of(Basis.values());
  static final List<SourceReport.Kind> KINDS = List.of(SourceReport.Kind.values());

  static final List<SmsSupport> SMS_SUPPORT = List.of(SmsSupport.values());

  private final CompactReader in;
  private final Identity identity;
  private @Nullable String lastInstance;
  private @Nullable String lastResources;

  PresenceReader(CompactReader in, Identity identity) {
    this.in = in;
    this.identity = identity;
  }

  /** Whether nothing has happened to the user since being read without a supplement. */
  static boolean needsNoSupplement(UserPresence user) {
    return user.log.equals(ReportLog.EMPTY)
        && user.watching.equals(Watching.NONE)
        && user.associated.equals(unsupplemented(user.aliases(), user.registration));
  }

  private static AssociatedIdentities unsupplemented(
      List<Identity> aliases, RegistrationState registration) {
    return new AssociatedIdentities(
        aliases,
        List.of(),
        Basis.REGISTER,
        registration.isVouchedFor() ? AssociatedIdentities.WHILE_REGISTERED : 0,
        0);
  }

  /** Without a supplement, nothing that is read is proof for holding a push. */
  UserPresence read(@Nullable String likelyScscf) {
    long flags = in.number();
    long until = in.time();
    List<Identity> aliases = in.list(() -> Identity.of(in.text()));
    String scscf = in.likely(likelyScscf).orElse(null);
    List<RegisteredContact> contacts = in.list(this::contact);
    TerminalTable terminals =
        new TerminalTable(contacts, in.list(this::negotiation), 0, RecentChanges.NONE);
    Standing standing = STANDINGS.get((int) (flags & 3));
    boolean unfounded = standing == Standing.UNREACHABLE && until == 0 && contacts.isEmpty();
    RegistrationState registration =
        new RegistrationState(
            unfounded ? Standing.GONE : standing, until, false, (flags & 4) != 0, scscf);
    UserPresence user =
        UserPresence.unknown(identity)
            .with(unsupplemented(aliases, registration))
            .with(registration)
            .with(terminals);
    return in.hasMore() ? supplemented(user) : user;
  }

  private RegisteredContact contact() {
    Optional<String> instance = in.likely(lastInstance);
    Optional<String> gruu = in.likely(SavedPresence.likelyGruu(identity, instance.orElse(null)));
    String uri = in.likely(gruu.orElse(null)).orElseThrow();
    String id = in.likely(uri).orElseThrow();
    Optional<String> resources = in.likely(lastResources);
    lastInstance = instance.orElse(null);
    lastResources = resources.orElse(null);
    return new RegisteredContact(
        id,
        TerminalAddress.of(
            uri, instance.map(InstanceId::new).orElse(null), gruu.map(Gruu::of).orElse(null)),
        resources.map(joined -> new StatedResources(resources(joined), 0)).orElse(null),
        in.number() != 0,
        SmsSupport.UNSTATED,
        in.time(),
        RegisterSequence.UNKNOWN);
  }

  private static Set<PushResource> resources(String joined) {
    return joined.isEmpty()
        ? Set.of()
        : Arrays.stream(joined.split(","))
            .map(PushResource::of)
            .collect(Collectors.toUnmodifiableSet());
  }

  private Negotiation negotiation() {
    RegisteredContact contact = contact();
    boolean takesDeflate = in.number() != 0;
    String userAgent = in.maybe().orElse(null);
    URI profile = in.maybe().map(URI::create).orElse(null);
    StatedResources resources =
        new StatedResources(
            contact.resources() == null ? Set.of() : contact.resources().ids(), in.time());
    in.number();
    return new Negotiation(
        contact.address(),
        resources,
        contact.takesSessions(),
        takesDeflate,
        userAgent,
        profile,
        (int) Math.min(in.number(), Byte.MAX_VALUE));
  }

  private UserPresence supplemented(UserPresence user) {
    long base = in.time();
    long revision = in.number();
    long flags = in.number();
    AssociatedIdentities associated =
        new AssociatedIdentities(
            user.aliases(),
            in.list(() -> Identity.of(in.likely(identity.toString()).orElseThrow())),
            BASES.get((int) in.number()),
            in.time(base),
            in.time(base));
    long listedAt = in.time(base);
    RecentChanges recent =
        new RecentChanges(
            in.time(base),
            in.time(base),
            (int) Math.min(in.number(), Byte.MAX_VALUE),
            in.time(base),
            (int) Math.min(in.number(), Byte.MAX_VALUE),
            in.time(base));
    Watching watching = new Watching((flags & 2) != 0, in.time(base));
    List<RegisteredContact> contacts = new ArrayList<>(user.terminals.contacts());
    contacts.replaceAll(contact -> supplemented(contact, base));
    List<MissedTarget> missed =
        in.list(
            () ->
                new MissedTarget(
                    in.text(), in.maybe().map(PushResource::of).orElse(null), in.time(base)));
    List<Optional<SourceReport>> reports = in.list(() -> report(base));
    if (in.hasMore()) {
      contacts.replaceAll(contact -> contact.with(SMS_SUPPORT.get((int) in.number())));
    }
    return new UserPresence(
        identity,
        associated,
        user.registration.lasting(user.registration.until(), (flags & 1) != 0),
        new TerminalTable(contacts, user.terminals.negotiations(), listedAt, recent),
        missed,
        watching,
        new ReportLog(reports.stream().flatMap(Optional::stream).toList(), base, revision));
  }

  private RegisteredContact supplemented(RegisteredContact contact, long base) {
    TerminalAddress address = contact.address();
    Gruu second = in.maybe().map(Gruu::of).filter(any -> address.publicGruu() != null).orElse(null);
    long statedAt = in.time(base);
    return new RegisteredContact(
        contact.id(),
        address.after(new TerminalAddress("", null, null, second)),
        contact.resources() == null
            ? null
            : new StatedResources(contact.resources().ids(), statedAt),
        contact.takesSessions(),
        contact.sms(),
        contact.expires(),
        new RegisterSequence((char) in.number(), in.number()));
  }

  /** Empty for a kind that only a later release knows. */
  private Optional<SourceReport> report(long base) {
    long kind = in.number();
    long at = in.time(base);
    long number = in.number();
    return kind < KINDS.size()
        ? Optional.of(new SourceReport(KINDS.get((int) kind), at, number))
        : Optional.empty();
  }
}
