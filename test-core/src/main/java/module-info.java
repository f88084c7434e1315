/** A SIP core for tests, and the conformance runner. */
module io.sippush.testcore {
  requires transitive org.jspecify;
  requires static org.junit.jupiter.api;
  requires io.sippush.endpoint;
  requires java.xml;
  requires org.slf4j;

  exports io.sippush.testcore;
  exports io.sippush.testcore.conformance;
}
