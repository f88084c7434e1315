/** MSRP sessions and file transfer. */
@SuppressWarnings({"module"})
module io.sippush.msrp {
  requires transitive org.jspecify;
  requires io.netty.buffer;
  requires io.netty.codec;
  requires io.netty.common;
  requires io.netty.handler;
  requires io.netty.transport;
  requires org.slf4j;

  exports io.sippush.msrp;
  exports io.sippush.msrp.internal to
      io.sippush.sender;
}
