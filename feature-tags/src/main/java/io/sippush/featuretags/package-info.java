/** Push resource identifiers (SIP Push 7.1). */
@NullMarked
package io.sippush.featuretags;

import org.jspecify.annotations.NullMarked;
