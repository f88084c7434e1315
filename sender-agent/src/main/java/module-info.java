/** The Push Sender Agent. */
@SuppressWarnings({"module", "requires-automatic"})
module io.sippush.sender {
  requires transitive io.sippush.gruu;
  requires transitive io.sippush.msrp;
  requires transitive jakarta.servlet;
  requires apache.mime4j.core;
  requires com.github.benmanes.caffeine;
  requires io.sippush.endpoint;
  requires io.sippush.http;
  requires java.xml;
  requires org.apache.commons.io; // For Mime4J, which has no descriptor to ask for it.
  requires org.eclipse.jetty.ee10.servlet;
  requires org.slf4j;

  exports io.sippush.sender;
  exports io.sippush.sender.internal to
      io.sippush.jainsip;
}
