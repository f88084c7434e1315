/** What initiators ask of the gateway, and what it answers. */
@NullMarked
package io.sippush.internal.gateway.model;

import org.jspecify.annotations.NullMarked;
