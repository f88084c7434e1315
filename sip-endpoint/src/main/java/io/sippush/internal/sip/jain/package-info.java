/**
 * The only code that touches JAIN-SIP: its transaction state machines, run on our thread. Not API.
 */
@NullMarked
package io.sippush.internal.sip.jain;

import org.jspecify.annotations.NullMarked;
