/** How the gateway sees delivery, and its binding to SIP. */
@NullMarked
package io.sippush.internal.gateway.bearer;

import org.jspecify.annotations.NullMarked;
