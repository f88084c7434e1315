/** What the HTTP interfaces share: listeners, routes, credentials and problem documents. */
@NullMarked
package io.sippush.internal.server.http;

import org.jspecify.annotations.NullMarked;
