/** Seeing the server work: metrics, the attempt log, the trace, HEP and the console. */
@NullMarked
package io.sippush.internal.server.monitor;

import org.jspecify.annotations.NullMarked;
