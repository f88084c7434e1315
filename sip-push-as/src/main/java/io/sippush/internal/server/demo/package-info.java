/** The demo: a core, the server and two terminals in one process, with their real traffic drawn. */
@NullMarked
package io.sippush.internal.server.demo;

import org.jspecify.annotations.NullMarked;
