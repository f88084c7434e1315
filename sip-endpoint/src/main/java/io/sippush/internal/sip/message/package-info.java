/** SIP messages as immutable values, and their wire form. Not API. */
@NullMarked
package io.sippush.internal.sip.message;

import org.jspecify.annotations.NullMarked;
