/**
 * The cases, and the strict readers that they judge by. Wire text is held as ISO 8859-1, one
 * character to a byte. No parser of the agents is used here: those forgive what a case must find.
 */
@NullMarked
package io.sippush.testcore.conformance.internal;

import org.jspecify.annotations.NullMarked;
