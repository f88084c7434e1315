package io.sippush.internal.sip;

import io.sippush.featuretags.internal.Parameters;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.Via;
import io.sippush.internal.sip.transaction.Wire;
import io.sippush.internal.sip.transport.Flow;
import io.sippush.internal.sip.transport.TransportAddress;
import io.sippush.internal.sip.transport.Transports;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The way back for responses (RFC 3261 18.2.2, RFC 3581). It always leads to the address that the
 * request came from: Via can choose the port, but cannot aim us at a third party.
 *
 * @param peer where the peer listens
 */
record ReturnPath(Transports transports, Flow arrival, TransportAddress peer) implements Wire {
  private static final Logger LOG = LoggerFactory.getLogger(ReturnPath.class);

  static ReturnPath of(Transports transports, Flow arrival, Via via) {
    TransportAddress source = arrival.remote();
    boolean symmetric = via.parameters().has("rport") && !source.transport().isReliable();
    return new ReturnPath(transports, arrival, symmetric ? source : source.withPort(via.port()));
  }

  /** The request with {@code received} and {@code rport} filled in (18.2.1). */
  static SipRequest stamp(SipRequest request, TransportAddress source) {
    Via via = request.topVia();
    Parameters parameters = via.parameters();
    String host = TransportAddress.host(source.address());
    if (parameters.has("rport")) {
      parameters = parameters.with("rport", Integer.toString(source.port()));
    } else if (via.host().equals(host) && !parameters.has("received")) {
      return request;
    }
    parameters = parameters.with("received", host.replace("[", "").replace("]", ""));
    return request.with(
        request
            .headers()
            .pop("Via")
            .push("Via", new Via(via.protocol(), via.sentBy(), parameters).toString()));
  }

  @Override
  public boolean isReliable() {
    return peer.transport().isReliable();
  }

  @Override
  public void send(byte[] bytes) {
    Consumer<Throwable> lost = cause -> LOG.debug("A response to {} was lost", peer, cause);
    if (!isReliable()) {
      arrival.toPort(peer.port()).send(bytes, lost);
    } else if (arrival.isOpen()) {
      arrival.send(bytes, lost);
    } else {
      transports.to(peer).thenAccept(flow -> flow.send(bytes, lost));
    }
  }
}
