/** The JSON interfaces: one for initiators, one for operators. */
@NullMarked
package io.sippush.internal.server.rest;

import org.jspecify.annotations.NullMarked;
