package io.sippush.sender;

import java.util.List;
import java.util.Optional;

/**
 * A sender's state at one moment.
 *
 * @param absentUsers those of whom we keep an entry without a registration
 */
public record Statistics(
    List<Core> cores, int registeredUsers, int absentUsers, int subscriptions, int sessions) {

  /**
   * One next hop.
   *
   * @param problem why it is taken for down, if it is
   * @param sent requests since the start, probes left out
   */
  public record Core(
      String address,
      Optional<String> problem,
      int requestsInFlight,
      long bytesInFlight,
      long sent) {}
}
