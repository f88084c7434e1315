/** The command line. */
@NullMarked
package io.sippush.internal.server.cli;

import org.jspecify.annotations.NullMarked;
