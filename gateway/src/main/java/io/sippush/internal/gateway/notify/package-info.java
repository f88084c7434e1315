/** Result notifications (PPG 5.2). */
@NullMarked
package io.sippush.internal.gateway.notify;

import org.jspecify.annotations.NullMarked;
