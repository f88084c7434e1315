/** The store on PostgreSQL, which several nodes share. The schema is in {@code db/postgresql}. */
@NullMarked
package io.sippush.internal.gateway.store.postgres;

import org.jspecify.annotations.NullMarked;
