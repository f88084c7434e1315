/** Examples of embedding the agents. They are for copying, and are not API. */
@NullMarked
package io.sippush.samples;

import org.jspecify.annotations.NullMarked;
