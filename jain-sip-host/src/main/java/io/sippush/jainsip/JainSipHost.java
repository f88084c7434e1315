package io.sippush.jainsip;

import static java.util.Objects.requireNonNull;

import io.sippush.internal.sip.LowerLayers;
import io.sippush.jainsip.internal.ProviderTransports;
import io.sippush.sender.PushSender;
import io.sippush.sender.internal.SenderInternals;
import java.io.IOException;
import java.util.EventObject;
import javax.sip.SipProvider;
import org.jspecify.annotations.Nullable;

/**
 * Runs a {@link PushSender} on a {@link SipProvider} that you own and also use yourself. The sender
 * opens no SIP socket. Your listener offers each event here, and handles those that are not taken.
 *
 * <pre>{@code
 * JainSipHost host = new JainSipHost(provider);
 * // In each method of your SipListener: if (host.offer(event)) { return; }
 * PushSender sender = host.start(PushSender.builder().identity("sip:psa@example.net").core("sip:scscf.example.net"));
 * }</pre>
 *
 * <p>Thread-safe. Closing the sender leaves the stack running, and another can then be started.
 */
public final class JainSipHost {
  private final SipProvider provider;
  private volatile @Nullable ProviderTransports hosted;

  public JainSipHost(SipProvider provider) {
    this.provider = requireNonNull(provider);
  }

  /**
   * Starts a sender at the listening points that the provider has now.
   *
   * @throws IOException as {@link PushSender.Builder#build} does
   * @throws IllegalStateException if a setting is missing or is one for SIP sockets, if the
   *     provider has no listening point, or if a sender is running here
   */
  public synchronized PushSender start(PushSender.Builder builder) throws IOException {
    ProviderTransports running = hosted;
    if (running != null && !running.isClosed()) {
      throw new IllegalStateException("a sender is running on this host; close it first");
    }
    return SenderInternals.get()
        .buildOn(
            builder,
            identity ->
                (loop, settings, sink) -> {
                  ProviderTransports transports =
                      new ProviderTransports(provider, identity, loop, settings, sink);
                  hosted = transports;
                  return new LowerLayers(transports, transports.transactions());
                });
  }

  /**
   * Offers any event of a {@code SipListener}, before you create a transaction for it. Never
   * blocks.
   *
   * <p>The sender takes third-party REGISTER, OPTIONS for its identity or for a push resource, and
   * all that belongs to the transactions and dialogs that it has begun.
   *
   * @return true if the event was the sender's, and you must leave it alone
   */
  public boolean offer(EventObject event) {
    ProviderTransports transports = hosted;
    return transports != null && transports.offer(event);
  }
}
