/** Identities, GRUUs and registration state. */
@SuppressWarnings({"module"})
module io.sippush.gruu {
  requires transitive io.sippush.featuretags;
  requires com.ctc.wstx;
  requires java.xml;
  requires org.codehaus.stax2;

  exports io.sippush.gruu;
  exports io.sippush.gruu.internal to
      io.sippush.endpoint,
      io.sippush.sender,
      io.sippush.receiver,
      io.sippush.testcore,
      io.sippush.jainsip;
}
