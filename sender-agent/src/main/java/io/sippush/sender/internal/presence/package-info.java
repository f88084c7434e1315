/**
 * What is known of a user, and what each piece of news makes of it. Nothing here has a clock, a
 * socket or a store: start at {@link io.sippush.sender.internal.presence.PresenceTransition} and
 * {@link io.sippush.sender.internal.presence.TargetSelection}. Times are epoch seconds.
 */
@NullMarked
package io.sippush.sender.internal.presence;

import org.jspecify.annotations.NullMarked;
