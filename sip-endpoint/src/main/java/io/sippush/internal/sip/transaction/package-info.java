/** What the endpoint asks of a transaction layer (RFC 3261 section 17), whoever provides it. */
@NullMarked
package io.sippush.internal.sip.transaction;

import org.jspecify.annotations.NullMarked;
