/** A SIP endpoint: transactions as futures, trust, dialogs and sessions, on one thread. Not API. */
@NullMarked
package io.sippush.internal.sip;

import org.jspecify.annotations.NullMarked;
