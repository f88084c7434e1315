package io.sippush.testcore.internal;

import io.sippush.gruu.Gruu;
import io.sippush.gruu.Identity;
import io.sippush.gruu.internal.InstanceId;
import io.sippush.gruu.internal.SipUri;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** The location service: bindings by the default identity of each implicit registration set. */
final class Location {
  private final CoreSettings settings;
  private final Map<Identity, List<Registered>> bindings = new HashMap<>();

  /** Who has registered a terminal at each host and port. */
  private final Map<String, Set<Identity>> byAddress = new HashMap<>();

  Location(CoreSettings settings) {
    this.settings = settings;
  }

  List<Registered> of(Identity identity) {
    return bindings.getOrDefault(settings.setOf(identity).get(0), List.of());
  }

  void set(Identity identity, List<Registered> current) {
    Identity user = settings.setOf(identity).get(0);
    for (Registered old : of(user)) {
      byAddress.computeIfPresent(
          addressOf(old), (address, users) -> users.remove(user) && users.isEmpty() ? null : users);
    }
    current.forEach(
        known ->
            byAddress.computeIfAbsent(addressOf(known), first -> new LinkedHashSet<>()).add(user));
    bindings.compute(user, (key, old) -> current.isEmpty() ? null : List.copyOf(current));
  }

  private static String addressOf(Registered terminal) {
    return addressOf(SipUri.parse(terminal.contact().uri()));
  }

  private static String addressOf(SipUri uri) {
    return uri.host() + ":" + uri.port();
  }

  /** The binding that a GRUU stands for (RFC 5627 6.1). */
  List<Registered> of(Gruu gruu) {
    Optional<Identity> owner = gruu.identity();
    if (owner.isPresent()) {
      return of(owner.get()).stream()
          .filter(
              known ->
                  known.binding().instance().isPresent()
                      && known.binding().instance().equals(InstanceId.shownBy(gruu)))
          .toList();
    }
    String user = SipUri.parse(gruu.toString()).user();
    return bindings.values().stream()
        .flatMap(List::stream)
        .filter(known -> known.temporaryGruus().contains(user))
        .toList();
  }

  /** The user who has registered a terminal at this address, trying the claimed one first. */
  Optional<Identity> userAt(SipUri address, Optional<Identity> claimed) {
    Set<Identity> users = byAddress.getOrDefault(addressOf(address), Set.of());
    return claimed
        .filter(user -> users.contains(settings.setOf(user).get(0)))
        .or(() -> users.stream().findFirst());
  }

  void clear() {
    bindings.values().forEach(each -> each.forEach(known -> known.timer().cancel()));
    bindings.clear();
    byAddress.clear();
  }
}
