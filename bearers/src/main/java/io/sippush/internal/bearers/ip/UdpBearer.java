package io.sippush.internal.bearers.ip;

import io.sippush.internal.bearers.common.Outcomes;
import io.sippush.internal.bearers.common.Parcels;
import io.sippush.internal.gateway.bearer.Bearer;
import io.sippush.internal.gateway.bearer.Parcel;
import io.sippush.internal.gateway.bearer.Report;
import io.sippush.internal.gateway.model.Evidence;
import io.sippush.internal.gateway.model.Via;
import io.sippush.internal.wap.TransformationException;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Connectionless WSP push over UDP. Nothing comes back, so the evidence is the network's. */
public final class UdpBearer implements AutoCloseable {
  /** The size that a WSP client takes unless it has negotiated another. */
  private static final int MAX_PDU = 1400;

  private static final Logger LOG = LoggerFactory.getLogger(UdpBearer.class);

  private final Terminals terminals;
  private final DatagramChannel channel;

  public UdpBearer(Terminals terminals) throws IOException {
    this.terminals = terminals;
    channel = DatagramChannel.open();
    channel.configureBlocking(false);
  }

  /** Empty if the address is no terminal's, or the push does not fit a datagram. */
  public Optional<Bearer.Sending> send(Parcel parcel, Lease lease, byte[] content)
      throws TransformationException {
    if (!terminals.include(lease.address())) {
      return Optional.empty();
    }
    byte[] pdu = Parcels.wsp(parcel, content);
    return pdu.length > MAX_PDU ? Optional.empty() : Optional.of(Outcomes.now(send(pdu, lease)));
  }

  private Report send(byte[] pdu, Lease lease) {
    Outcomes outcomes = new Outcomes(Via.WSP, lease.host(), "datagram", "");
    if (!lease.held().getAsBoolean()) {
      return outcomes.unreachable(Lease.LOST);
    }
    try {
      return channel.send(
                  ByteBuffer.wrap(pdu), new InetSocketAddress(lease.address(), terminals.port()))
              > 0
          ? outcomes.delivered(Evidence.NETWORK, null)
          : outcomes.failed("the send buffer is full", false);
    } catch (IOException e) {
      return outcomes.unreachable("the datagram could not be sent: " + e.getMessage());
    }
  }

  @Override
  public void close() {
    try {
      channel.close();
    } catch (IOException e) {
      LOG.debug("The WSP socket did not close", e);
    }
  }
}
