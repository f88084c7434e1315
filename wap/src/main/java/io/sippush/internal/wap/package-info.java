/**
 * OMA Push formats: the Push Access Protocol, client addresses, application ids and content
 * headers. Start at {@link io.sippush.internal.wap.PapReader} and {@link
 * io.sippush.internal.wap.PapWriter}. Not public API.
 */
@NullMarked
package io.sippush.internal.wap;

import org.jspecify.annotations.NullMarked;
