/** The Push Receiver Agent. */
module io.sippush.receiver {
  requires transitive io.sippush.gruu;
  requires transitive io.sippush.msrp;
  requires io.sippush.endpoint;
  requires io.sippush.http;
  requires org.slf4j;

  exports io.sippush.receiver;
}
