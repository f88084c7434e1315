package io.sippush.internal.bearers.radius;

import java.net.InetAddress;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Which number has which address (TR 23.974 7.5.6). In doubt an address is nobody's. For that
 * reason nothing here is saved: an address may change hands while the server is down.
 */
public final class Leases {
  private static final int MAX_LEASES = 1_000_000;
  private static final int MAX_ENDED = 100_000;

  /** Acct-Delay-Time counts whole seconds, so events closer than this are taken as they come. */
  private static final Duration PRECISION = Duration.ofSeconds(1);

  /** What one accounting record is about. The number is empty if the record has none. */
  record Session(String nas, String id, InetAddress address, String number) {}

  private record Held(Session session, Instant confirmed) {}

  private final Duration lifetime;
  private final Clock clock;
  private final int maxLeases;

  /** The least recently confirmed first. */
  private final Map<InetAddress, Held> byAddress = new LinkedHashMap<>();

  private final Map<String, InetAddress> byNumber = new HashMap<>();

  /** Sessions that are over, whose late or repeated records must not bring them back. */
  private final Set<Session> ended = new LinkedHashSet<>();

  public Leases(Duration lifetime, Clock clock) {
    this(lifetime, clock, MAX_LEASES);
  }

  Leases(Duration lifetime, Clock clock, int maxLeases) {
    this.maxLeases = maxLeases;
    this.lifetime = lifetime;
    this.clock = clock;
  }

  public synchronized Optional<InetAddress> addressOf(String number) {
    return Optional.ofNullable(byNumber.get(number))
        .map(byAddress::get)
        .filter(this::isFresh)
        .map(held -> held.session().address());
  }

  /** A Start or an Interim-Update. Returns whether the number has an address that it had not. */
  synchronized boolean confirm(Session session, Instant at) {
    Held holder = byAddress.get(session.address());
    boolean taken = holder != null && !holder.session().equals(session);
    if (ended.contains(session)
        || (holder != null && at.plus(PRECISION).isBefore(holder.confirmed()))) {
      return false;
    }
    Optional<InetAddress> before = addressOf(session.number());
    if (holder != null) {
      drop(holder.session(), taken);
    }
    byAddress.put(session.address(), new Held(session, at));
    if (!session.number().isEmpty()) {
      byNumber.put(session.number(), session.address());
    }
    while (!byAddress.isEmpty()) {
      Held oldest = byAddress.values().iterator().next();
      if (isFresh(oldest) && byAddress.size() <= maxLeases) {
        break;
      }
      drop(oldest.session(), false);
    }
    return addressOf(session.number()).filter(now -> !before.equals(Optional.of(now))).isPresent();
  }

  /** A Stop, which may have overtaken its Start. */
  synchronized void stop(Session session) {
    Held holder = byAddress.get(session.address());
    if (holder != null
        && holder.session().nas().equals(session.nas())
        && holder.session().id().equals(session.id())) {
      drop(holder.session(), true);
    } else if (holder != null
        && !ended.contains(session)
        && !holder.session().number().equals(session.number())) {
      // Somebody whose Start we missed had the address. The holder's next record settles it.
      drop(holder.session(), false);
    }
    remember(session);
  }

  /** A Stop that does not name its address. */
  synchronized void stop(String nas, String id, String number) {
    Optional.ofNullable(byNumber.get(number))
        .ifPresent(address -> stop(new Session(nas, id, address, number)));
  }

  /** Accounting-On or -Off: the gateway has lost its sessions, and may use their ids again. */
  synchronized void reset(String nas) {
    byAddress.values().stream()
        .map(Held::session)
        .filter(session -> session.nas().equals(nas))
        .toList()
        .forEach(session -> drop(session, false));
    ended.removeIf(session -> session.nas().equals(nas));
  }

  private void drop(Session session, boolean forGood) {
    byAddress.remove(session.address());
    byNumber.remove(session.number(), session.address());
    if (forGood) {
      remember(session);
    }
  }

  private void remember(Session over) {
    if (!over.id().isEmpty() && ended.add(over) && ended.size() > MAX_ENDED) {
      ended.remove(ended.iterator().next());
    }
  }

  private boolean isFresh(Held held) {
    return held.confirmed().plus(lifetime).isAfter(clock.instant());
  }
}
