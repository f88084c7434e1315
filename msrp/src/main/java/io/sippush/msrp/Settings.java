package io.sippush.msrp;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** What a builder has collected, checked and frozen. */
record Settings(
    @Nullable InetSocketAddress listen,
    String advertisedHost,
    int advertisedPort,
    MsrpEndpoint.Resolver resolver,
    Predicate<InetAddress> guard,
    @Nullable Tls tls,
    Relay.@Nullable Account relay,
    boolean matchSessionIdOnly,
    boolean offerActpass,
    Path spool,
    MsrpLimits limits,
    @Nullable Consumer<FrameTrace> tap,
    int eventLoops,
    int workers,
    boolean sharesThreads,
    LongSupplier nanoTime) {}
