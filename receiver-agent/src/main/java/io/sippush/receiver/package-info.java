/** The Push Receiver Agent. Begin at {@link io.sippush.receiver.PushReceiver}. */
@NullMarked
package io.sippush.receiver;

import org.jspecify.annotations.NullMarked;
