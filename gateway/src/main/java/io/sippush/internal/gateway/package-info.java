/** Store and forward. {@link io.sippush.internal.gateway.Gateway} is the way in. */
@NullMarked
package io.sippush.internal.gateway;

import org.jspecify.annotations.NullMarked;
