/** Plain text for ordinary SIP clients (RFC 3428). */
@NullMarked
package io.sippush.internal.bearers.text;

import org.jspecify.annotations.NullMarked;
