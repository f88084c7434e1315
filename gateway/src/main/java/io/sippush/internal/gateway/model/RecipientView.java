package io.sippush.internal.gateway.model;

import io.sippush.featuretags.PushResource;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * What is known of a recipient. For an alias, whatever would identify the user is left out.
 *
 * @param identities the URIs that reach the same terminals
 * @param sources what each source of presence said last, oldest first
 * @param waiting pushes that wait for this URI. An initiator is told only of its own, under the
 *     address that it asks about.
 */
public record RecipientView(
    Presence presence,
    List<String> identities,
    List<Terminal> terminals,
    List<Source> sources,
    int waiting) {

  /** For a bearer that has no sources to show. */
  public RecipientView(
      Presence presence, List<String> identities, List<Terminal> terminals, int waiting) {
    this(presence, identities, terminals, List.of(), waiting);
  }

  /** This view without URIs and instance ids. */
  public RecipientView anonymous() {
    return new RecipientView(
        presence,
        List.of(),
        terminals.stream()
            .map(
                t ->
                    new Terminal(
                        Optional.empty(), Optional.empty(), t.resources(), t.capabilities()))
            .toList(),
        waiting);
  }

  /** Whether the user can be reached. */
  public enum Presence {
    REGISTERED,
    ABSENT,
    UNKNOWN
  }

  /**
   * The latest word of one source.
   *
   * @param name a token such as {@code reginfo}
   * @param said a sentence
   */
  public record Source(String name, Instant at, String said) {}

  /**
   * One device.
   *
   * @param resources empty if the terminal has not said
   * @param capabilities what its registration and its profile say, by UAProf attribute name
   */
  public record Terminal(
      Optional<String> instance,
      Optional<String> gruu,
      Optional<List<PushResource>> resources,
      Map<String, List<String>> capabilities) {
    /** The capability that says whether it takes INVITE and MSRP. */
    public static final String SESSIONS = "Sessions";

    public boolean takesSessions() {
      return List.of("true").equals(capabilities.get(SESSIONS));
    }
  }
}
