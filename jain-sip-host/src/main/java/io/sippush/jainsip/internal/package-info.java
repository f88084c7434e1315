/** The transport and transaction layers of a hosted sender. Not API. */
@NullMarked
package io.sippush.jainsip.internal;

import org.jspecify.annotations.NullMarked;
