/** Choosing among equal servers by their load, be they SIP cores or SMSCs. Not API. */
@NullMarked
package io.sippush.internal.sip.dispatch;

import org.jspecify.annotations.NullMarked;
