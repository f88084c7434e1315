package io.sippush.internal.sip.transport;

import java.util.function.Consumer;

/** A way to one peer: a connection, or a UDP socket and the peer's address. */
public interface Flow {
  TransportAddress remote();

  /** The listener whose address belongs in Via and Contact. */
  Listener listener();

  /** Sends a message; {@code onFailure} hears if it could not be handed to the network. */
  void send(byte[] bytes, Consumer<Throwable> onFailure);

  /** The same UDP socket, aimed at another port of the peer. */
  Flow toPort(int port);

  // The rest is about connections. The defaults are for a stack that hides its own from us.

  /** Whether the peer has shown a TLS certificate with a trusted name. */
  default boolean isCertified() {
    return false;
  }

  default boolean isOpen() {
    return true;
  }

  /** Runs the watcher if the connection closes before {@link #unwatch}. UDP never closes. */
  default void watch(Runnable watcher) {}

  default void unwatch(Runnable watcher) {}

  /** Sends nothing new on a connection of ours that has let a probe go unanswered. */
  default void retire() {}

  /** Whether we have given the connection up for dead. */
  default boolean isRetiredAndSilent() {
    return false;
  }
}
