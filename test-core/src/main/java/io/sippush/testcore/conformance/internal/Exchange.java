package io.sippush.testcore.conformance.internal;

/** A request and its final response. */
record Exchange(Sip request, Sip response) {}
