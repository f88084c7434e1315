/** Who may push what to whom. */
@NullMarked
package io.sippush.internal.gateway.access;

import org.jspecify.annotations.NullMarked;
