/** Checks a Push Sender Agent or Push Receiver Agent against SIP Push 1.0, clause by clause. */
@NullMarked
package io.sippush.testcore.conformance;

import org.jspecify.annotations.NullMarked;
