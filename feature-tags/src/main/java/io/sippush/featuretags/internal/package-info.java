/** Feature sets (RFC 3840), caller preferences (RFC 3841) and their header syntax. Not API. */
@NullMarked
package io.sippush.featuretags.internal;

import org.jspecify.annotations.NullMarked;
