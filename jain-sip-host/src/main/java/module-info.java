/** The Push Sender Agent on an embedder's JAIN-SIP stack. */
@SuppressWarnings({"requires-automatic", "requires-transitive-automatic"})
module io.sippush.jainsip {
  requires transitive io.sippush.sender;
  requires transitive jain.sip.ri;
  requires io.sippush.endpoint;
  requires org.slf4j;

  exports io.sippush.jainsip;
}
