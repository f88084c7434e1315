package io.sippush.internal.bearers.radius;

import java.net.InetAddress;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;

/** What one record says of its session. Any part may be missing, and is then empty. */
record AccountingSession(Nas nas, String id, String number, List<InetAddress> addresses) {
  /** Whether both may be about one session: no part that both have differs. */
  boolean mayBe(AccountingSession other) {
    return nas.mayBe(other.nas)
        && agree(id, other.id)
        && agree(number, other.number)
        && (addresses.isEmpty()
            || other.addresses.isEmpty()
            || !Collections.disjoint(addresses, other.addresses));
  }

  /**
   * The same, but an id and a number name a session whose address has changed, or else its gateway.
   */
  boolean names(AccountingSession known) {
    boolean sameIdAndNumber =
        !id.isEmpty() && !number.isEmpty() && id.equals(known.id) && number.equals(known.number);
    return mayBe(known)
        || (sameIdAndNumber
            && (nas.mayBe(known.nas) || !Collections.disjoint(addresses, known.addresses)));
  }

  /** With what it leaves out taken from an earlier record. */
  AccountingSession after(AccountingSession earlier) {
    Stream<InetAddress> ofOtherFamily =
        earlier.addresses.stream()
            .filter(old -> addresses.stream().noneMatch(old.getClass()::isInstance));
    return new AccountingSession(
        new Nas(
            nas.source(),
            nas.address() == null ? earlier.nas.address() : nas.address(),
            nas.identifier() == null ? earlier.nas.identifier() : nas.identifier()),
        id.isEmpty() ? earlier.id : id,
        number.isEmpty() ? earlier.number : number,
        Stream.concat(addresses.stream(), ofOtherFamily).toList());
  }

  private static boolean agree(String one, String other) {
    return one.isEmpty() || other.isEmpty() || one.equals(other);
  }
}
