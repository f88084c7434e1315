package io.sippush.internal.sip.transport;

import io.netty.buffer.ByteBufUtil;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.socket.DatagramPacket;
import io.sippush.internal.sip.message.MalformedMessageException;
import io.sippush.internal.sip.message.SipParser;
import java.net.InetSocketAddress;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reads one message from each datagram. */
final class DatagramReader extends SimpleChannelInboundHandler<DatagramPacket> {
  private static final Logger LOG = LoggerFactory.getLogger(DatagramReader.class);

  private final Function<InetSocketAddress, SocketFlow> flows;
  private final MessageSink sink;

  DatagramReader(Function<InetSocketAddress, SocketFlow> flows, MessageSink sink) {
    this.flows = flows;
    this.sink = sink;
  }

  @Override
  protected void channelRead0(ChannelHandlerContext context, DatagramPacket packet) {
    SocketFlow flow = flows.apply(packet.sender());
    byte[] bytes = ByteBufUtil.getBytes(packet.content());
    flow.received(bytes);
    try {
      sink.received(SipParser.parse(bytes), flow);
    } catch (MalformedMessageException e) {
      sink.malformed(e, flow);
    }
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    LOG.warn("A SIP datagram could not be handled and was dropped", cause);
  }
}
