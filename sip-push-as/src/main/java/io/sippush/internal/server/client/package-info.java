/** A client of the server's JSON interfaces, for the command line and the demo. */
@NullMarked
package io.sippush.internal.server.client;

import org.jspecify.annotations.NullMarked;
