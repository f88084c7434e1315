package io.sippush.internal.sip;

import io.sippush.gruu.internal.SipUri;
import java.util.Optional;

/**
 * Where a request goes that does not choose among the cores.
 *
 * @param named what a route set names first, which may be a terminal's writing
 * @param known a hop that we have reason to use, and that serves if the named one may not
 */
public record NextHop(Optional<SipUri> named, SipUri known) {
  public static NextHop of(SipUri known) {
    return new NextHop(Optional.empty(), known);
  }
}
