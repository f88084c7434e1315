/** How scarce things are shared among initiators. Nothing here does I/O or reads a clock. */
@NullMarked
package io.sippush.internal.gateway.share;

import org.jspecify.annotations.NullMarked;
