/** Who a push is for: public identities and GRUUs. */
@NullMarked
package io.sippush.gruu;

import org.jspecify.annotations.NullMarked;
