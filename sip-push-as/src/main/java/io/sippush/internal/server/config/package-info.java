/** The configuration file. */
@NullMarked
package io.sippush.internal.server.config;

import org.jspecify.annotations.NullMarked;
