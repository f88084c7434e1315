/** The Push Sender Agent. Begin at {@link io.sippush.sender.PushSender}. */
@NullMarked
package io.sippush.sender;

import org.jspecify.annotations.NullMarked;
