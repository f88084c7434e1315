/** The transport layer of RFC 3261 section 18, on Netty. Not API. */
@NullMarked
package io.sippush.internal.sip.transport;

import org.jspecify.annotations.NullMarked;
