package io.sippush.internal.sip;

import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.transport.Flow;
import io.sippush.internal.sip.transport.TransportAddress;
import java.util.Optional;

/**
 * A request that is ready to leave: it has its Via, and an open flow.
 *
 * @param hop as it was located, which is UDP even where this one request needs TCP for its size
 * @param ifRefused the way over UDP, if TCP was chosen only for the size
 */
record Departure(
    TransportAddress hop,
    Flow flow,
    SipRequest request,
    byte[] bytes,
    Optional<Departure> ifRefused) {}
