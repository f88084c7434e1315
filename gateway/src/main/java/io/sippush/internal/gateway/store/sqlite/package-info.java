/**
 * The store on SQLite. The schema, with its reasons, is in {@code db/sqlite} among the resources.
 */
@NullMarked
package io.sippush.internal.gateway.store.sqlite;

import org.jspecify.annotations.NullMarked;
