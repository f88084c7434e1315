/** Bearers that reach a terminal at its IP address. */
@NullMarked
package io.sippush.internal.bearers.ip;

import org.jspecify.annotations.NullMarked;
