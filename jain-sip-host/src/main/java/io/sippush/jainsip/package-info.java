/** Runs the Push Sender Agent on a JAIN-SIP stack that the embedder owns. */
@NullMarked
package io.sippush.jainsip;

import org.jspecify.annotations.NullMarked;
