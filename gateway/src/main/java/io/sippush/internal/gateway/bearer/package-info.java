/** How the gateway sees delivery. */
@NullMarked
package io.sippush.internal.gateway.bearer;

import org.jspecify.annotations.NullMarked;
