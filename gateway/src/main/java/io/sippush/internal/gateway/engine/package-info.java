/**
 * The life of a push. One thread works in turns: each turn takes what has come in, is one
 * transaction, and has no effect outside the store until it has committed. The store is the queue;
 * memory holds only the attempts under way and a few counters.
 */
@NullMarked
package io.sippush.internal.gateway.engine;

import org.jspecify.annotations.NullMarked;
