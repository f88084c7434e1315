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
 * @param listen sockets of one address that ask for port 0 get the same free port
 * @param advertisedHost what a listener calls itself in Via and Contact
 * @param t1 the round-trip estimate, from which keep-alives and time-outs follow
 * @param reachedOverOwnConnections whether a connection that we open names its own address in Via
 *     and Contact, and not a listener's
 */
public record TransportSettings(
    List<TransportAddress> listen,
    Function<InetAddress, String> advertisedHost,
    Predicate<InetAddress> trusted,
    Predicate<InetAddress> coreOrTrusted,
    Duration t1,
    Optional<Tls> tls,
    WireTap tap,
    boolean reachedOverOwnConnections,
    int maxTrustedConnections) {}
