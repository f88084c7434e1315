/** A small real SIP core for tests. Begin at {@link io.sippush.testcore.TestCoreExtension}. */
@NullMarked
package io.sippush.testcore;

import org.jspecify.annotations.NullMarked;
