package io.sippush.msrp;

import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;

/**
 * What an m= line offers. A line without a file-selector tells nothing but its accept-types.
 *
 * @param index the position of the m= line, from 0
 * @param name the sender's text, which may hold anything: never use it as a path
 * @param sha1 of the whole file, in lower-case hex
 * @param offset how many bytes the sender skips because it resumes a transfer
 * @param types the types that both sides allow on this line; they may hold wildcards
 */
public record OfferedFile(
    int index,
    Optional<String> name,
    Optional<String> type,
    OptionalLong size,
    Optional<String> sha1,
    Optional<String> transferId,
    long offset,
    List<String> types) {}
