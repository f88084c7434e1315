/** What the bearers share. */
@NullMarked
package io.sippush.internal.bearers.common;

import org.jspecify.annotations.NullMarked;
