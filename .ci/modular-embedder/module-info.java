/** Somebody else's modular program, which .ci/packaging compiles and runs on the module path. */
module example {
  requires ch.qos.reload4j;
  requires io.sippush.jainsip;
  requires io.sippush.receiver;
  requires io.sippush.testcore;
}
