package io.sippush.internal.sip;

import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.xbill.DNS.Cache;
import org.xbill.DNS.Lookup;
import org.xbill.DNS.Name;
import org.xbill.DNS.Resolver;
import org.xbill.DNS.ResolverConfig;
import org.xbill.DNS.SimpleResolver;
import org.xbill.DNS.TextParseException;
import org.xbill.DNS.Type;

/** Asks name servers in turn, the one that last answered first. Every call blocks. */
final class NameServers {
  private static final Duration TIMEOUT = Duration.ofSeconds(2);
  private static final int ROUNDS = 2;
  private final List<InetSocketAddress> configured;
  private final Cache cache = new Cache();
  private volatile int lastGood;

  /** With none, the system's are asked. */
  NameServers(List<InetSocketAddress> configured) {
    this.configured = List.copyOf(configured);
  }

  boolean areTheSystems() {
    return configured.isEmpty();
  }

  /**
   * The records of a name; none only if a server has said that there are none.
   *
   * @throws UnknownHostException if every server was silent, or reported a failure
   */
  <R> List<R> records(String name, int type, Class<R> kind) throws UnknownHostException {
    List<InetSocketAddress> servers =
        areTheSystems() ? ResolverConfig.getCurrentConfig().servers() : configured;
    int first = lastGood;
    String problem = "there is no name server";
    for (int turn = 0; turn < ROUNDS * servers.size(); turn++) {
      int index = (first + turn) % servers.size();
      Lookup lookup;
      try {
        lookup = new Lookup(Name.fromString(name, Name.root), type);
      } catch (TextParseException notAName) {
        return List.of();
      }
      Resolver resolver = new SimpleResolver(servers.get(index));
      resolver.setTimeout(TIMEOUT);
      lookup.setResolver(resolver);
      lookup.setCache(cache);
      Object[] answers = lookup.run();
      if (lookup.getResult() != Lookup.TRY_AGAIN && lookup.getResult() != Lookup.UNRECOVERABLE) {
        lastGood = index;
        return Stream.ofNullable(answers)
            .flatMap(Arrays::stream)
            .filter(kind::isInstance)
            .map(kind::cast)
            .toList();
      }
      problem = lookup.getErrorString();
    }
    throw new UnknownHostException(
        "DNS failed to look up " + Type.string(type) + " for " + name + ": " + problem);
  }
}
