/** The rows of the store as JDBC reads and writes them, for either database. */
@NullMarked
package io.sippush.internal.gateway.store.jdbc;

import org.jspecify.annotations.NullMarked;
