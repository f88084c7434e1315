package io.sippush.internal.http;

import java.nio.file.Path;
import java.util.Optional;

/**
 * A body that is whole in its file.
 *
 * @param sha1 the digest that RFC 4483 uses, as 40 lower-case hex digits
 */
public record Download(Path file, long size, String sha1, Optional<String> contentType) {}
