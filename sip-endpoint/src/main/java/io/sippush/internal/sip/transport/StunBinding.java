package io.sippush.internal.sip.transport;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.socket.DatagramPacket;
import io.sippush.internal.sip.message.Tokens;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.function.Consumer;

/**
 * The keep-alive of a UDP flow: a STUN Binding request on the SIP socket, whose answer tells under
 * which address the peer sees us (RFC 5626 section 8, RFC 5389).
 */
final class StunBinding extends SimpleChannelInboundHandler<DatagramPacket> {
  private static final int REQUEST = 0x0001;
  private static final int SUCCESS = 0x0101;
  private static final int MAGIC_COOKIE = 0x2112A442;
  private static final int XOR_MAPPED_ADDRESS = 0x0020;
  private static final int HEADER_SIZE = 20;

  private final SocketFlow flow;
  private final Consumer<String> onAnswer;

  /** The cookie and the transaction id, which are also what an address is masked with. */
  private byte[] id = newId();

  /** {@code onAnswer} is given our mapped port and address, in hexadecimal. */
  StunBinding(SocketFlow flow, Consumer<String> onAnswer) {
    this.flow = flow;
    this.onAnswer = onAnswer;
  }

  private static byte[] newId() {
    return ByteBuffer.allocate(16)
        .putInt(MAGIC_COOKIE)
        .put(HexFormat.of().parseHex(Tokens.unique()))
        .array();
  }

  /** Sends the request. It stays the same transaction until it is answered. */
  void send() {
    ByteBuf request = Unpooled.buffer(HEADER_SIZE).writeShort(REQUEST).writeShort(0).writeBytes(id);
    flow.channel().writeAndFlush(new DatagramPacket(request, flow.remote().socket()));
  }

  @Override
  public boolean acceptInboundMessage(Object message) {
    return message instanceof DatagramPacket packet
        && packet.content().readableBytes() >= HEADER_SIZE
        && packet.content().getUnsignedShort(0) == SUCCESS
        && Arrays.equals(id, ByteBufUtil.getBytes(packet.content(), 4, id.length));
  }

  @Override
  protected void channelRead0(ChannelHandlerContext context, DatagramPacket packet) {
    String mapped = mappedAddress(packet.content().skipBytes(HEADER_SIZE));
    id = newId();
    onAnswer.accept(mapped);
  }

  /** Empty if the answer has none that can be read. */
  private String mappedAddress(ByteBuf attributes) {
    while (attributes.readableBytes() >= 4) {
      int type = attributes.readUnsignedShort();
      int length = attributes.readUnsignedShort();
      ByteBuf value = attributes.readSlice(Math.min((length + 3) & ~3, attributes.readableBytes()));
      if (type == XOR_MAPPED_ADDRESS && (length == 8 || length == 20) && value.isReadable(length)) {
        byte[] address = ByteBufUtil.getBytes(value, 4, length - 4);
        for (int i = 0; i < address.length; i++) {
          address[i] ^= id[i];
        }
        return HexFormat.of().toHexDigits((short) (value.getShort(2) ^ (MAGIC_COOKIE >> 16)))
            + HexFormat.of().formatHex(address);
      }
    }
    return "";
  }
}
