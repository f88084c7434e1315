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
 * @param patience the time that one message may take to arrive on a connection
 */
public record TransportSettings(
    List<TransportAddress> listen,
    Function<InetAddress, String> advertisedHost,
    Predicate<InetAddress> trusted,
    Duration patience,
    Optional<Tls> tls,
    WireTap tap) {}
