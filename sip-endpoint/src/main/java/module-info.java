/** SIP transports, transactions and dialogs. It has no API. */
@SuppressWarnings({"module", "requires-automatic"})
module io.sippush.endpoint {
  requires transitive io.sippush.gruu;
  requires io.netty.buffer;
  requires io.netty.codec;
  requires io.netty.common;
  requires io.netty.handler;
  requires io.netty.transport;
  requires jain.sip.ri;
  requires org.dnsjava;
  requires org.slf4j;

  exports io.sippush.internal.sip to
      io.sippush.sender,
      io.sippush.receiver,
      io.sippush.testcore,
      io.sippush.jainsip;
  exports io.sippush.internal.sip.dispatch to
      io.sippush.sender;
  exports io.sippush.internal.sip.message to
      io.sippush.sender,
      io.sippush.receiver,
      io.sippush.testcore,
      io.sippush.jainsip;
  exports io.sippush.internal.sip.transaction to
      io.sippush.jainsip;
  exports io.sippush.internal.sip.transport to
      io.sippush.sender,
      io.sippush.receiver,
      io.sippush.testcore,
      io.sippush.jainsip;
}
