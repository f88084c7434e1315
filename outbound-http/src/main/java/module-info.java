/** HTTP to addresses that strangers choose. It has no API. */
@SuppressWarnings({"module"})
module io.sippush.http {
  requires transitive org.jspecify;
  requires org.eclipse.jetty.client;
  requires org.slf4j;

  exports io.sippush.internal.http to
      io.sippush.sender,
      io.sippush.receiver;
}
