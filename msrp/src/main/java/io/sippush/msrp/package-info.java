/**
 * MSRP (RFC 4975) with file transfer (RFC 5547), relays (RFC 4976) and the alternative connection
 * models (RFC 6135, 6714). Start at {@link io.sippush.msrp.MsrpEndpoint}.
 */
@NullMarked
package io.sippush.msrp;

import org.jspecify.annotations.NullMarked;
