package io.sippush.msrp;

import java.net.InetSocketAddress;
import java.util.List;

/**
 * One frame as a wire tap sees it: without content or credentials.
 *
 * @param flag the last character of the end-line: {@code $}, {@code +} or {@code #}
 */
public record FrameTrace(
    boolean outgoing,
    InetSocketAddress local,
    InetSocketAddress remote,
    String startLine,
    List<String> headers,
    long bodyLength,
    char flag) {}
