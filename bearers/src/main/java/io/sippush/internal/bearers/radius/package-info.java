/** Which number has which address, from RADIUS accounting. */
@NullMarked
package io.sippush.internal.bearers.radius;

import org.jspecify.annotations.NullMarked;
