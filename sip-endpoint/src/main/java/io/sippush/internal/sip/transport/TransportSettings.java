package io.sippush.internal.sip.transport;

import java.net.InetAddress;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;

/**
 * How the transports listen.
 *
 * @param name what the names of threads begin with
 * @param listen sockets of one address that ask for port 0 get the same free port
 * @param advertisedHost what a listener calls itself in Via and Contact
 * @param t1 the round-trip estimate, from which keep-alives and time-outs follow
 */
public record TransportSettings(
    String name,
    List<TransportAddress> listen,
    Function<InetAddress, String> advertisedHost,
    Predicate<InetAddress> trusted,
    Predicate<InetAddress> coreOrTrusted,
    Duration t1,
    Optional<Tls> tls,
    WireTap tap) {}
