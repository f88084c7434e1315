/** Text as people save and type it. */
@NullMarked
package io.sippush.internal.server.text;

import org.jspecify.annotations.NullMarked;
