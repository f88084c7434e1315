/** The benchmarks that {@code bench/run} starts. */
@NullMarked
package io.sippush.bench;

import org.jspecify.annotations.NullMarked;
