package io.sippush.sender.internal;

import static java.util.Objects.requireNonNull;

import io.sippush.gruu.Identity;
import io.sippush.internal.sip.Cores;
import io.sippush.internal.sip.IncomingRequest;
import io.sippush.internal.sip.LowerLayers;
import io.sippush.sender.Delivery;
import io.sippush.sender.Push;
import io.sippush.sender.PushSender;
import java.io.IOException;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * What the server and a hosting stack need of a sender, and embedders do not. {@link PushSender}
 * installs it.
 */
public abstract class SenderInternals {
  private static volatile @Nullable SenderInternals installed;

  public static void install(SenderInternals internals) {
    installed = internals;
  }

  /** Whoever has a sender or a builder has loaded the class that installs it. */
  public static SenderInternals get() {
    return requireNonNull(installed);
  }

  /** Has the sender keep presence there, and not in its own memory. */
  public abstract void keepPresenceIn(PushSender.Builder builder, Directory.Factory directory);

  /** Starts a sender on the lower layers that the function makes for its identity. */
  public abstract PushSender buildOn(
      PushSender.Builder builder, Function<Identity, LowerLayers.Factory> host) throws IOException;

  /** Spares the memory that waiting for fetches takes, where the content store does that itself. */
  public abstract void ignoreFetches(PushSender.Builder builder);

  public abstract Directory directoryOf(PushSender sender);

  public abstract Cores coresOf(PushSender sender);

  /** The same push in another form. It goes by MESSAGE or not at all. */
  public abstract Push inForm(Push push, MessageForm form);

  /** Has the sender take MESSAGE requests. The handler runs on the SIP thread. */
  public abstract void receiveMessages(PushSender sender, Consumer<IncomingRequest> handler);

  /** As {@link Delivery#cancel}, but a transfer that has begun is not broken off. */
  public abstract void withdraw(PushSender sender, Delivery delivery);
}
