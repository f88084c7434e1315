/** Ladder diagrams of SIP, MSRP and HTTP traffic. */
@NullMarked
package io.sippush.testcore.internal.ladder;

import org.jspecify.annotations.NullMarked;
