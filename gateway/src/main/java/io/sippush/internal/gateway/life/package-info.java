/** The life of a delivery, as one transition function. The manual has its diagram. */
@NullMarked
package io.sippush.internal.gateway.life;

import org.jspecify.annotations.NullMarked;
