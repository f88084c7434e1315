/** The wire formats: frames, URIs, SDP, CPIM and Digest. Not API. */
@NullMarked
package io.sippush.msrp.internal;

import org.jspecify.annotations.NullMarked;
