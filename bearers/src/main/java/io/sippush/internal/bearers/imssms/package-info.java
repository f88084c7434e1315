/** SMS over IP: short messages to a handset through the SIP core (TS 24.341). */
@NullMarked
package io.sippush.internal.bearers.imssms;

import org.jspecify.annotations.NullMarked;
