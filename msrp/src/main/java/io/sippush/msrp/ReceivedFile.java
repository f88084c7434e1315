package io.sippush.msrp;

import java.nio.file.Path;
import java.util.List;

/**
 * Complete content that matches what was offered.
 *
 * @param path a spool file that is deleted when the handler's stage completes; move it to keep it
 * @param type the Content-Type with its parameters; for CPIM, that of the wrapped content
 * @param sha1 in lower-case hex
 * @param headers the header lines of the first chunk to arrive
 */
public record ReceivedFile(
    OfferedFile offer,
    String messageId,
    Path path,
    String type,
    long size,
    String sha1,
    List<String> headers) {}
