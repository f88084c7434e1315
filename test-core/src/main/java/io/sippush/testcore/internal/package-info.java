/** The roles that the test core plays. Not API. */
@NullMarked
package io.sippush.testcore.internal;

import org.jspecify.annotations.NullMarked;
