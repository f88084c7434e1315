/** Feature tags and caller preferences. */
@SuppressWarnings({"module"})
module io.sippush.featuretags {
  requires transitive org.jspecify;

  exports io.sippush.featuretags;
  exports io.sippush.featuretags.internal to
      io.sippush.gruu,
      io.sippush.endpoint,
      io.sippush.sender,
      io.sippush.receiver,
      io.sippush.testcore,
      io.sippush.jainsip;
}
