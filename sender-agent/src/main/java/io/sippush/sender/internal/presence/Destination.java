package io.sippush.sender.internal.presence;

import io.sippush.gruu.Gruu;
import java.util.List;
import java.util.Optional;

/**
 * Where one request goes.
 *
 * @param uri the Request-URI
 * @param terminals those that it is meant for; none if we know of none
 */
public record Destination(
    String uri, Optional<Gruu> gruu, List<KnownTerminal> terminals, Audience audience) {

  /** Whether the known terminals that the request may reach take its resource. */
  public enum Audience {
    /** None is known not to. */
    WILLING,
    /** Some do not, so a refusal may be theirs. */
    MIXED,
    /** None does. The request looks for a terminal or a resource that we have not heard of. */
    UNWILLING
  }

  public static Destination of(Gruu gruu) {
    return new Destination(gruu.toString(), Optional.of(gruu), List.of(), Audience.WILLING);
  }
}
