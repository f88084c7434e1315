/** URIs, instance ids and registration state (RFC 3261, 3680, 5627, 5628). Not API. */
@NullMarked
package io.sippush.gruu.internal;

import org.jspecify.annotations.NullMarked;
