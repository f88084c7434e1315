/** The application server: it wires the gateway, the sender and the HTTP interfaces together. */
@NullMarked
package io.sippush.internal.server;

import org.jspecify.annotations.NullMarked;
