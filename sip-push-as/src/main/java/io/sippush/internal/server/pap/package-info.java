/** The Push Access Protocol interface: PAP in the gateway's terms, and back. */
@NullMarked
package io.sippush.internal.server.pap;

import org.jspecify.annotations.NullMarked;
