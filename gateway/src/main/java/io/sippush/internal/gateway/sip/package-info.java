/** The gateway's binding to the Push Sender Agent. */
@NullMarked
package io.sippush.internal.gateway.sip;

import org.jspecify.annotations.NullMarked;
