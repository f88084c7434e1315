/** What is kept on disk, and the operations on it. Times are milliseconds since the epoch. */
@NullMarked
package io.sippush.internal.gateway.store;

import org.jspecify.annotations.NullMarked;
