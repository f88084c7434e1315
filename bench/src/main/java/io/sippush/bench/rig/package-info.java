/** What the benchmarks are built from: processes, peers and load generators, all on loopback. */
@NullMarked
package io.sippush.bench.rig;

import org.jspecify.annotations.NullMarked;
