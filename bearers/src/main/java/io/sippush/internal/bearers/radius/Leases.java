package io.sippush.internal.bearers.radius;

import java.net.InetAddress;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Which number has which addresses (TR 23.974 7.5.6). A number has an address while any of its
 * sessions does. In doubt an address is nobody's. For that reason nothing here is saved: an address
 * may change hands while the server is down.
 */
public final class Leases {
  private static final int MAX_SESSIONS = 1_000_000;
  private static final int MAX_SESSIONS_OF_A_NUMBER = 32;
  private static final int MAX_ENDED = 100_000;

  /** Acct-Delay-Time counts whole seconds, so events closer than this are taken as they come. */
  private static final Duration PRECISION = Duration.ofSeconds(1);

  private final Duration lifetime;
  private final Clock clock;
  private final int maxSessions;
  private final SessionTable live = new SessionTable();

  /** Sessions that are over, whose late or repeated records must not bring them back. */
  private final SessionTable ended = new SessionTable();

  /**
   * Those from before their gateway's restart. It may use their ids again, but only with a later
   * Start.
   */
  private final SessionTable beforeRestart = new SessionTable();

  public Leases(Duration lifetime, Clock clock) {
    this(lifetime, clock, MAX_SESSIONS);
  }

  Leases(Duration lifetime, Clock clock, int maxSessions) {
    this.maxSessions = maxSessions;
    this.lifetime = lifetime;
    this.clock = clock;
  }

  /** Those of the most recently confirmed session first. */
  public synchronized List<InetAddress> addressesOf(String number) {
    return live.withNumber(number).stream()
        .filter(this::isFresh)
        .sorted(Comparator.comparing(SessionTable.Entry::confirmed).reversed())
        .flatMap(entry -> entry.session().addresses().stream())
        .distinct()
        .toList();
  }

  /** A Start. Returns the number, if it has an address that it had not. */
  synchronized Optional<String> start(AccountingSession record, Instant at) {
    beforeRestart.matching(record).stream()
        .filter(old -> !at.plus(PRECISION).isBefore(old.confirmed()))
        .forEach(beforeRestart::remove);
    return confirm(record, agreeingWith(record), at);
  }

  /** An Interim-Update, with the same result. */
  synchronized Optional<String> update(AccountingSession record, Instant at) {
    return confirm(record, namedBy(record), at);
  }

  /**
   * With no number, the id decides: against an address, only if its gateway has given it to one
   * session.
   */
  private List<SessionTable.Entry> namedBy(AccountingSession record) {
    List<SessionTable.Entry> named = agreeingWith(record);
    if (!named.isEmpty() || !record.number().isEmpty()) {
      return named;
    }
    List<SessionTable.Entry> byId =
        live.matching(new AccountingSession(record.nas(), record.id(), "", List.of()));
    return (byId.size() == 1 || record.addresses().isEmpty()) ? byId : List.of();
  }

  private List<SessionTable.Entry> agreeingWith(AccountingSession record) {
    return live.near(record).stream().filter(entry -> record.names(entry.session())).toList();
  }

  private Optional<String> confirm(
      AccountingSession record, List<SessionTable.Entry> named, Instant at) {
    Optional<SessionTable.Entry> earlier =
        named.stream().filter(entry -> entry.session().id().equals(record.id())).findFirst();
    AccountingSession session = earlier.map(known -> record.after(known.session())).orElse(record);
    List<SessionTable.Entry> displaced =
        live.withAddresses(session.addresses()).stream()
            .filter(
                holder ->
                    !earlier.equals(Optional.of(holder))
                        && !isSameSubscriber(holder.session(), session))
            .toList();
    if ((session.addresses().isEmpty() && session.number().isEmpty())
        || hasEnded(session)
        || Stream.concat(earlier.stream(), displaced.stream())
            .anyMatch(newer -> at.plus(PRECISION).isBefore(newer.confirmed()))) {
      return Optional.empty();
    }
    List<InetAddress> before = addressesOf(session.number());
    earlier.ifPresent(live::remove);
    displaced.forEach(this::end);
    live.add(session, at);
    if (live.withNumber(session.number()).size() > MAX_SESSIONS_OF_A_NUMBER) {
      live.remove(live.withNumber(session.number()).get(0));
    }
    while (live.size() > maxSessions || (live.size() > 0 && !isFresh(live.oldest()))) {
      live.remove(live.oldest());
    }
    return Optional.of(session.number()).filter(number -> !before.containsAll(addressesOf(number)));
  }

  /** A Stop, which may name its session in part, and may have overtaken its Start. */
  synchronized void stop(AccountingSession record) {
    boolean repeated = hasEnded(record);
    List<SessionTable.Entry> named = namedBy(record);
    named.forEach(this::end);
    if (named.isEmpty() && !repeated) {
      // Somebody whose Start we missed had the address. The holder's next record settles it.
      live.withAddresses(record.addresses()).stream()
          .filter(holder -> !isSameSubscriber(holder.session(), record))
          .forEach(live::remove);
      remember(record);
    }
  }

  /** Accounting-On or -Off: the gateway has lost its sessions, and may use their ids again. */
  synchronized void reset(Nas nas) {
    for (SessionTable table : List.of(ended, live)) {
      for (SessionTable.Entry entry : table.ofGateway(nas)) {
        table.remove(entry);
        beforeRestart.add(entry.session(), clock.instant());
        beforeRestart.keepNewest(MAX_ENDED);
      }
    }
  }

  private static boolean isSameSubscriber(AccountingSession one, AccountingSession other) {
    return !one.number().isEmpty() && one.number().equals(other.number());
  }

  private boolean hasEnded(AccountingSession session) {
    return !ended.matching(session).isEmpty() || !beforeRestart.matching(session).isEmpty();
  }

  private void end(SessionTable.Entry entry) {
    live.remove(entry);
    remember(entry.session());
  }

  private void remember(AccountingSession over) {
    if (!over.id().isEmpty()) {
      ended.add(over, clock.instant());
    }
    ended.keepNewest(MAX_ENDED);
  }

  private boolean isFresh(SessionTable.Entry entry) {
    return entry.confirmed().plus(lifetime).isAfter(clock.instant());
  }
}
