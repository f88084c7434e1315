/** Chooses between SIP and the other bearers. */
@NullMarked
package io.sippush.internal.bearers;

import org.jspecify.annotations.NullMarked;
