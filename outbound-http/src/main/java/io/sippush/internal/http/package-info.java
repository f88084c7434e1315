/** The one HTTP client for URLs that a stranger can choose. Not public API. */
@NullMarked
package io.sippush.internal.http;

import org.jspecify.annotations.NullMarked;
