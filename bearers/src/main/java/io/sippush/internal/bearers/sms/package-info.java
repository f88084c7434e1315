/** SMS over SMPP 3.4. */
@NullMarked
package io.sippush.internal.bearers.sms;

import org.jspecify.annotations.NullMarked;
