/** How the sender learns who is reachable. Not API. */
@NullMarked
package io.sippush.sender.internal;

import org.jspecify.annotations.NullMarked;
